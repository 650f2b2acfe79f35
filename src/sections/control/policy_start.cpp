#include "sections/control/policy_start.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/text.hpp"

namespace episteer::sections {

std::string from_policy_start(const model::Model& model, std::string sentence) {
  if (model.policy_start == 0) return sentence;
  sentence.replace(0, 1, lower_case(sentence.substr(0, 1)));
  return fmt::format("With a policy that begins {}, {}", model.axis.on(model.policy_start),
                     sentence);
}

void explain_policy_start(report::Section& section, const model::Model& model) {
  if (model.policy_start == 0) return;
  const TimeAxis& axis = model.axis;
  section.add(report::Paragraph{fmt::format(
      "The policy begins {}{}. Until then the model runs with its controls at their baselines. J, "
      "costs and effects count from then on.",
      axis.on(model.policy_start),
      axis.start ? fmt::format(", which is {}", axis.point(rounded(model.policy_start))) : "")});
}

void mark_policy_start(report::XyChart& chart, const model::Model& model) {
  const double start = model.policy_start;
  if (start == 0 || chart.series.empty()) return;
  report::Series before{"Before the policy", chart.series[0].x, chart.series[0].y,
                        report::Style::line, report::black};
  before.x.resize(std::ranges::upper_bound(before.x, start) - before.x.begin());
  before.y.resize(before.x.size());
  for (report::Series& series : chart.series) {
    const auto earlier = std::ranges::lower_bound(series.x, start) - series.x.begin();
    series.x.erase(series.x.begin(), series.x.begin() + earlier);
    series.y.erase(series.y.begin(), series.y.begin() + earlier);
  }
  if (before.x.size() > 1) chart.series.insert(chart.series.begin(), std::move(before));
  chart.vertical.push_back({start});
}

}  // namespace episteer::sections
