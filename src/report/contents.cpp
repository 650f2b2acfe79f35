#include "report/contents.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/text.hpp"

namespace episteer::report {
namespace {

template <class Blocks, class Kind>
void gather(Blocks& blocks, std::vector<Kind*>& found) {
  for (auto& block : blocks) {
    if (auto* match = std::get_if<std::remove_const_t<Kind>>(&block)) found.push_back(match);
    if (auto* details = std::get_if<Details>(&block)) gather(details->blocks, found);
  }
}

std::vector<Callout> placed_alerts(const Section& section) {
  std::vector<const Callout*> callouts;
  gather(section.blocks, callouts);
  std::vector<Callout> alerts;
  for (const Callout* callout : callouts) {
    if (callout->tone != Tone::note) alerts.push_back(*callout);
  }
  return alerts;
}

/// Adds the callout unless one with its words is there.
void add_callout(std::vector<Callout>& callouts, const Callout& callout) {
  if (std::ranges::count(callouts, callout.text, &Callout::text) == 0) callouts.push_back(callout);
}

/// Small letters, digits, underscores and hyphens: a name for any file system, URL or LaTeX file.
std::string safe_stem(std::string_view name) {
  constexpr std::size_t longest = 80;
  std::string stem;
  for (const char c : lower_case(name.substr(0, longest))) {
    if ((c >= 'a' && c <= 'z') || (c >= '0' && c <= '9') || c == '_') {
      stem += c;
    } else if (!stem.empty() && !stem.ends_with('-')) {
      stem += '-';
    }
  }
  if (stem.ends_with('-')) stem.pop_back();
  return stem;
}

/// A path that is not yet taken, which it then is.
std::string claim_path(std::set<std::string>& taken, std::string_view kind, std::string_view name,
                       std::string_view extension) {
  if (name.ends_with(extension)) name.remove_suffix(extension.size());
  std::string stem = safe_stem(name);
  if (stem.empty()) stem = kind;
  std::string path = fmt::format("{}s/{}{}", kind, stem, extension);
  for (int copy = 2; !taken.insert(path).second; ++copy) {
    path = fmt::format("{}s/{}-{}{}", kind, stem, copy, extension);
  }
  return path;
}

}  // namespace

std::string_view name_of(Tone tone) {
  return tone == Tone::note ? "Note" : tone == Tone::warning ? "Warning" : "Error";
}

std::vector<Callout> alerts_of(const Section& section) {
  std::vector<Callout> alerts = unplaced_warnings(section);
  for (const Callout& alert : placed_alerts(section)) add_callout(alerts, alert);
  return alerts;
}

std::vector<Callout> unplaced_warnings(const Section& section) {
  std::vector<Callout> alerts = placed_alerts(section);
  const std::size_t placed = alerts.size();
  for (const std::string& warning : section.warnings) add_callout(alerts, {Tone::warning, warning});
  return {alerts.begin() + placed, alerts.end()};
}

std::set<std::string> symbols_of(const Document& document) {
  std::set<std::string> symbols;
  for (const Section& section : document.sections) {
    symbols.insert(section.symbols.begin(), section.symbols.end());
  }
  return symbols;
}

std::vector<Figure*> figures_in(Document& document) {
  std::vector<Figure*> figures;
  for (Section& section : document.sections) gather(section.blocks, figures);
  return figures;
}

std::string as_sentence(const std::string& caption) {
  return caption.ends_with('.') ? caption : caption + '.';
}

Attachments::Attachments(const Document& document) {
  for (const Section& section : document.sections) {
    gather(section.blocks, figures_);
    gather(section.blocks, tables_);
  }
  std::erase_if(tables_,
                [](const Table* table) { return table->file.empty() && !table->csv_only; });
  std::set<std::string> taken;
  for (const Figure* each : figures_)
    paths_[each] = claim_path(taken, "figure", each->file, ".svg");
  for (const Table* each : tables_) paths_[each] = claim_path(taken, "table", each->file, ".csv");
}

std::string Attachments::name(const Figure& figure) const {
  const std::string& file = path(figure);
  const std::size_t start = file.find('/') + 1;
  return file.substr(start, file.rfind('.') - start);
}

std::string Attachments::path(const Table& table) const {
  const auto found = paths_.find(&table);
  return found == paths_.end() ? "" : found->second;
}

}  // namespace episteer::report
