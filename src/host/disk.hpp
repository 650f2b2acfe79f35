#pragma once

#include <string>
#include <string_view>

#include "base/context.hpp"

/// The operating system, for the front ends that run on one. The engine never calls this module.
namespace episteer::host {

/// The files of this machine, with $EPISTEER_DATA and $EPISTEER_VECTORS as they are now.
Context local_context();

/// Writes the whole file or leaves the earlier one as it was, whatever stops the program.
void write_file_atomically(const std::string& path, std::string_view bytes);

}  // namespace episteer::host
