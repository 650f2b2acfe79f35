#pragma once

#include <set>
#include <string>
#include <string_view>
#include <vector>

/// From plain text to type: beta_s becomes β with a subscript, and 2e-7 a power of ten.
namespace episteer::report {

/// A stretch of text in one face.
struct Run {
  enum class Face { plain, lowered, raised, code };

  std::string text;
  Face face = Face::plain;

  bool operator==(const Run&) const = default;
};

using Runs = std::vector<Run>;

/// The size of what is lowered or raised, as a share of the rest.
constexpr double script_size = 0.78;

/// For what speaks of the model file in its own spelling: only `this` is set apart, as code.
Runs literal_runs(std::string_view text);

/// For sentences: that, with numbers and these symbols set as mathematics.
Runs prose_runs(std::string_view text, const std::set<std::string>& symbols);

/// For the labels of figures, which hold few words: every name is set as the equations have it.
Runs label_runs(std::string_view text);

/// Turns silent_onset into two words, but leaves a symbol such as I_u whole.
std::string spaced_words(std::string_view text);

}  // namespace episteer::report
