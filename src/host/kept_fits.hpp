#pragma once

#include <istream>
#include <string>

namespace episteer::host {

/// A study's results, with the `fit` and `fits` of an earlier study's where it has none of its own.
std::string with_fits_of(std::istream& earlier, const std::string& results);

}  // namespace episteer::host
