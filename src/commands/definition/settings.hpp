#pragma once

#include <cstdint>
#include <map>

#include "commands/definition/option.hpp"
#include "commands/definition/setup.hpp"

namespace episteer::commands {

struct Command;

/// What a caller wrote for each key. A boolean is "true" or "false".
using Values = std::map<std::string, std::vector<std::string>, std::less<>>;

/// The value of each of a command's options: the caller's, else the model file's, else the default.
/// Each is checked against its type and bounds, and knows where it was written.
class Settings {
 public:
  /// Passes over keys that the command lacks, since each front end refuses those in its own words.
  explicit Settings(const Command& command, std::string operand = "", const Values& values = {});

  /// Adds the values in this model's file.
  [[nodiscard]] Settings with_model(std::shared_ptr<const LoadedModel> loaded) const;
  /// Takes the file's values from this table alone, such as a [fits.NAME].
  [[nodiscard]] Settings with_table(const model::Entry& table) const;

  [[nodiscard]] const Command& command() const { return *command_; }
  [[nodiscard]] const std::string& operand() const { return operand_; }
  /// Null without a model.
  [[nodiscard]] const std::shared_ptr<const LoadedModel>& loaded() const { return loaded_; }
  [[nodiscard]] std::vector<std::string> model_warnings() const {
    return loaded_ ? loaded_->model.warnings : std::vector<std::string>();
  }

  /// Each of these three is null if there is no such value.
  [[nodiscard]] const model::Entry* given(std::string_view key) const;
  [[nodiscard]] const model::Entry* in_file(std::string_view key) const;
  [[nodiscard]] const model::Entry* find(std::string_view key) const;

  [[nodiscard]] std::optional<model::Entry> entry(std::string_view key) const;
  [[nodiscard]] std::vector<model::Entry> list(std::string_view key) const;
  [[nodiscard]] std::string text(std::string_view key) const;
  [[nodiscard]] bool is_set(std::string_view key) const;
  /// The file may have an expression, which is evaluated in `model`, or else in the loaded one.
  [[nodiscard]] std::optional<double> number(std::string_view key,
                                             const model::Model* model = nullptr) const;
  [[nodiscard]] std::optional<std::uint64_t> count(std::string_view key) const;
  /// The enumerator at the position of the choice.
  template <typename Enum>
  [[nodiscard]] Enum choice(std::string_view key) const {
    return static_cast<Enum>(find(key)->as_choice(option(key).choices));
  }
  /// `table` with the caller's values in place of its own.
  [[nodiscard]] model::Entry merged_into(model::Entry table) const;

 private:
  using Entries = std::map<std::string, model::Entry, std::less<>>;

  [[nodiscard]] const Option& option(std::string_view key) const;
  void read_shared(const Option& option);
  void read_from(const model::Entry& table, const Option& option);

  const Command* command_;
  std::string operand_;
  std::shared_ptr<const LoadedModel> loaded_;
  Entries given_;
  Entries in_file_;
  Entries defaults_;
};

}  // namespace episteer::commands
