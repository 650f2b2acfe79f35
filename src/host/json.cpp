#include "base/json.hpp"

#include <nlohmann/json.hpp>

#include "host/kept_fits.hpp"

namespace episteer::host {

std::string with_fits_of(std::istream& earlier, const std::string& results) {
  const auto only_fits = [](int depth, Json::parse_event_t event, const Json& key) {
    return depth != 1 || event != Json::parse_event_t::key || key == "fit" || key == "fits";
  };
  const Json fits = Json::parse(earlier, only_fits);
  Json merged = Json::parse(results);
  for (const auto& [key, fit] : fits.items()) {
    if (!merged.contains(key)) merged[key] = fit;
  }
  return json_text(merged);
}

}  // namespace episteer::host
