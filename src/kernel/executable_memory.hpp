#pragma once

#include <cstdint>
#include <memory>
#include <span>

namespace episteer::kernel {

/// Copies code to pages that can be run but not written. The result is null if the system refuses.
std::shared_ptr<std::uint8_t> make_executable(std::span<const std::uint8_t> code);

}  // namespace episteer::kernel
