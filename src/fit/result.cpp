#include "fit/result.hpp"

#include <array>

namespace episteer::fit {

const std::vector<std::string>& loss_names() {
  static const std::vector<std::string> names{"squares", "log_squares", "poisson",
                                              "negative_binomial"};
  return names;
}

std::string_view name_of(IntervalMethod method) {
  constexpr std::array names{"hessian", "profile", "bootstrap", "mcmc"};
  return names.at(static_cast<std::size_t>(method));
}

}  // namespace episteer::fit
