#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace episteer::report {

/// Appends the low bytes of each number, highest first, as TrueType and PNG have them.
template <int Bytes, class... Numbers>
void put(std::string& bytes, Numbers... numbers) {
  for (const auto number : {static_cast<std::uint32_t>(numbers)...}) {
    for (int k = Bytes - 1; k >= 0; --k) bytes += static_cast<char>(number >> 8 * k & 0xFF);
  }
}

/// In zlib's format.
std::string deflated(std::string_view bytes);
std::uint32_t crc_of(std::string_view bytes);

}  // namespace episteer::report
