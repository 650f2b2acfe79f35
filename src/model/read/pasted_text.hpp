#pragma once

#include <string>
#include <string_view>

#include "model/entry.hpp"

namespace episteer::model {

/// Rejects what a word processor or a browser saved in its own format.
void refuse_documents(std::string_view text, const SourceLocation& start);

/// The text without what pasting brings: a Markdown fence with the prose around it, curled quotes
/// and hard spaces. Lines and columns stay where they were.
std::string without_pasting_marks(std::string_view text);

/// In double quotes TOML takes the \t of \theta or data\today.csv for a tab. This puts LaTeX's
/// backslashes back, and rejects such a path. `last_line` is where the entry's text ends.
void undo_accidental_escapes(Entry& entry, int last_line);

/// Rejects a list such as [0,1, 0,25], whose numbers have decimal commas.
void refuse_decimal_commas(const Entry& list);

}  // namespace episteer::model
