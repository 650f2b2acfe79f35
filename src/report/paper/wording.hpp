#pragma once

#include <set>
#include <span>
#include <string>
#include <string_view>
#include <vector>

/// From the words of a report, which speaks to a user, to those of a paper.
namespace episteer::report::paper {

/// Leaves out each aside, clause or sentence that speaks of flags, keys or files.
std::string without_usage_remarks(std::string_view text);

/// What a caption names, to follow "Figure 2 shows". Empty if it opens with a whole sentence.
std::string subject_of(std::string_view caption);

/// Code that is only a formula in the model's symbols becomes plain text, and so is no advice.
std::string with_plain_formulas(std::string_view text, const std::set<std::string>& symbols);

/// What a note states. It is empty if the note is about how to use the program.
std::string statement_in_note(std::string_view note);

/// The findings of a section that an abstract gives: the first, what qualifies it, and a decision.
std::vector<std::string> headlines_of(std::span<const std::string> findings);

}  // namespace episteer::report::paper
