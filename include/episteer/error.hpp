#pragma once

#include <memory>
#include <stdexcept>
#include <string>

namespace episteer {

/// An error as data, for a program that shows it in its own way.
struct Diagnostic {
  std::string message;  ///< The cause alone.
  std::string hint;     ///< The likely fix; may be empty.
  std::string file;     ///< Empty if the mistake is in no file.
  int line = 0;         ///< From 1; 0 if unknown.
  int column = 0;       ///< From 1, in characters; 0 if unknown.
  std::string option;   ///< The option whose value is wrong, if one is. `column` is then in that.
};

/// The base of everything that episteer throws. `what()` is written for the user.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
  Error(const std::string& text, Diagnostic diagnostic)
      : runtime_error(text), diagnostic_(std::make_shared<Diagnostic>(std::move(diagnostic))) {}

  [[nodiscard]] Diagnostic diagnostic() const {
    if (diagnostic_) return *diagnostic_;
    Diagnostic plain;
    plain.message = what();
    return plain;
  }

 private:
  std::shared_ptr<const Diagnostic> diagnostic_;  ///< Shared, since a copy must not throw.
};

/// A file or an option is wrong. The message gives the place, the cause and the likely fix.
class InputError : public Error {
 public:
  using Error::Error;
};

/// The input is well formed, but a computation on it failed.
class ComputeError : public Error {
 public:
  using Error::Error;
};

}  // namespace episteer
