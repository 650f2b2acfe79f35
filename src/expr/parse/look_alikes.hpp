#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace episteer::expr {

/// The name with one character for each letter that Unicode has several times: S for the 𝑆 of an
/// equation editor, μ for the micro sign, and E for the Cyrillic Е.
std::string plain_letters(std::string_view name);

/// The one of the `known` names that would be printed as `name` is, such as beta_1 for 𝛽₁. Nothing
/// if there is none, or more than one.
std::optional<std::string> look_alike(std::string_view name, std::span<const std::string> known);

}  // namespace episteer::expr
