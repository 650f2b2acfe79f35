#pragma once

#include <string>
#include <string_view>

/// From the words of a report, which speaks to a user, to those of a paper.
namespace episteer::report::paper {

/// Leaves out each aside, clause or sentence that speaks of flags, keys or files.
std::string without_usage_remarks(std::string_view text);

/// What a caption names, to follow "Figure 2 shows". Empty if it opens with a whole sentence.
std::string subject_of(std::string_view caption);

}  // namespace episteer::report::paper
