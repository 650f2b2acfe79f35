#pragma once

#include <set>
#include <string>
#include <string_view>
#include <vector>

/// From plain text to type: beta_s becomes β with a subscript, and 2e-7 a power of ten.
namespace episteer::report {

/// A stretch of text in one face.
struct Run {
  /// A `symbol` is a whole name, as the model file spells it. Only `paper_runs` gives one.
  enum class Face { plain, lowered, raised, code, symbol };

  std::string text;
  Face face = Face::plain;

  bool operator==(const Run&) const = default;
};

using Runs = std::vector<Run>;

/// The size of what is lowered or raised, as a share of the rest.
constexpr double script_size = 0.78;
/// How far under the baseline a face stands, in ems of the rest.
constexpr double drop_of(Run::Face face) {
  return face == Run::Face::raised ? -0.36 : face == Run::Face::lowered ? 0.22 : 0;
}

/// Keeps the spelling of the model file, and only sets `this` apart as code.
Runs literal_runs(std::string_view text);

/// Also sets numbers and these symbols as mathematics, as suits a sentence.
Runs prose_runs(std::string_view text, const std::set<std::string>& symbols);

/// As `prose_runs`, but leaves each symbol of one letter for the writer to set in italics.
Runs paper_runs(std::string_view text, const std::set<std::string>& symbols);

/// Sets every name as the equations have it, as suits the few words of a figure's label.
Runs label_runs(std::string_view text);

/// Turns silent_onset into two words, but leaves a symbol such as I_u whole.
std::string spaced_words(std::string_view text);

}  // namespace episteer::report
