#pragma once

#include <span>
#include <string>

#include "report/render.hpp"

/// A study's folder. A hidden list in it says which files episteer wrote, and what they held, so
/// that a later study replaces those and nothing else.
namespace episteer::host {

/// Rejects a folder that `write_folder` is sure to refuse, before any work is spent.
void check_folder(const std::string& folder, bool force);

/// Writes all the files aside, and only then moves them into place: a full disk or a kill leaves
/// the earlier study whole. Without `force`, rejects replacing a file that the user made or
/// changed.
void write_folder(const std::string& folder, std::span<const report::File> files, bool force);

}  // namespace episteer::host
