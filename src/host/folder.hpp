#pragma once

#include <span>
#include <string>
#include <vector>

#include "report/render.hpp"

/// A study's folder. A hidden record in it says which files episteer wrote, and what they held, so
/// that a later study replaces those and nothing else.
namespace episteer::host {

/// Tidies up after a study that was killed, and rejects a folder that `write_folder` is sure to
/// refuse, before any work is spent. Returns warnings of what it may refuse.
std::vector<std::string> prepare_folder(const std::string& folder, bool force);

/// Replaces the earlier study as a whole or not at all. Without `force`, rejects replacing a file
/// that the user made or changed. The `inputs` that the study read are never removed or changed,
/// except for the earlier results.json, whose fits pass into the new one.
void write_folder(const std::string& folder, std::vector<report::File> files, bool force,
                  std::span<const std::string> inputs);

}  // namespace episteer::host
