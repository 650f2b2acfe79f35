#pragma once

#include <string>
#include <string_view>

#include "numerics/linalg/matrix.hpp"

namespace episteer::analysis {

/// A proof is by algebra and signs, at the model's values; a search that finds nothing wrong
/// leaves a claim undecided.
enum class Verdict { proved, fails, undecided };

constexpr std::string_view in_words(Verdict verdict) {
  if (verdict == Verdict::undecided) return "not decided";
  return verdict == Verdict::proved ? "proved" : "fails at this point";
}

struct Claim {
  Verdict verdict = Verdict::undecided;
  std::string reason;      ///< A sentence.
  linalg::Vector witness;  ///< A state at which it fails, if that is how it fails.
};

}  // namespace episteer::analysis
