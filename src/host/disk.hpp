#pragma once

#include <span>
#include <string>
#include <string_view>
#include <system_error>
#include <vector>

#include "base/context.hpp"

/// The operating system, for the front ends that run on one. The engine never calls this module.
namespace episteer::host {

/// The files of this machine, with $EPISTEER_DATA and $EPISTEER_VECTORS as they are now.
Context local_context();

/// The files that have been opened in the current context, if it is a local one.
std::vector<std::string> files_read();

/// Whether the path leads to one of these files, by whatever name.
bool is_among(const std::string& path, std::span<const std::string> files);

/// Writes a small file there and removes it, since permissions do not tell of a full disk.
std::error_code try_writing_in(const std::string& folder);

/// Writes the whole file or leaves the earlier one as it was, whatever stops the program.
void write_file_atomically(const std::string& path, std::string_view bytes);

}  // namespace episteer::host
