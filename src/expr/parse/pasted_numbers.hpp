#pragma once

#include <vector>

#include "expr/parse/token.hpp"

namespace episteer::expr {

/// Numbers as journals print them are often good arithmetic with another value: 0·1, 1.0 × 10−4,
/// 5–7 and 2020-03-25. Each is read as it was meant where that is certain, and else refused.
std::vector<Token> read_pasted_numbers(const std::vector<Token>& tokens);

/// What to write in place of the number at `index` and what follows it, where no operator joins
/// them, as in "1 x 10^3" or "5 days". Empty if they are likely a product.
std::string number_hint(const std::vector<Token>& tokens, std::size_t index);

}  // namespace episteer::expr
