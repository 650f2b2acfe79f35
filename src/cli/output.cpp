#include "cli/output.hpp"

#include <filesystem>

#include <fmt/format.h>

#include "base/text.hpp"
#include "cli/terminal.hpp"
#include "host/disk.hpp"
#include "host/folder.hpp"

namespace episteer::cli {
namespace {

namespace fs = std::filesystem;
using commands::Outcome;
using commands::Settings;

bool has(const Settings& settings, std::string_view key) {
  return settings.given(key) != nullptr && settings.is_set(key);
}

[[noreturn]] void reject_replacing(const std::string& cause) {
  reject(cause, "choose another name, or add --force to replace it");
}

/// Replaces only a figure that episteer made, unless it is forced.
void write_plot(const Settings& settings, const Outcome& outcome) {
  constexpr std::size_t largest_figure = 256 << 20;
  const std::string path = settings.text("plot");
  if (!lower_case(path).ends_with(".svg")) {
    reject(fmt::format("cannot draw {}: figures are SVG", path), "give a name that ends in .svg");
  }
  if (!has(settings, "force") && context().files->has(path) &&
      read_file(path, largest_figure).find(report::svg_signature) == std::string::npos) {
    reject_replacing(path + " exists, and episteer did not make it");
  }
  const report::Section section = outcome.section();
  const report::Figure* chosen = nullptr;
  for (const report::Block& block : section.blocks) {
    const auto* figure = std::get_if<report::Figure>(&block);
    if (figure != nullptr && (chosen == nullptr || figure->file == outcome.main_figure))
      chosen = figure;
  }
  if (chosen == nullptr) return print_asides("warning", {{"There is nothing to draw for --plot."}});
  host::write_file_atomically(path, report::to_svg(chosen->chart));
}

/// A companion is left out if the user has such a file already.
void write_new_files(std::span<const report::File> files, bool force) {
  if (fs::exists(fs::symlink_status(files[0].path)) && !force) {
    reject_replacing(files[0].path + " exists already");
  }
  host::write_file_atomically(files[0].path, files[0].bytes);
  for (const report::File& companion : files.subspan(1)) {
    if (fs::exists(companion.path)) continue;
    host::write_file_atomically(companion.path, companion.bytes);
    print(fmt::format("Wrote {}\n", companion.path));
  }
}

}  // namespace

std::string report_folder(const Settings& settings) {
  if (settings.command().find("out") == nullptr) return {};
  if (settings.given("out")) return settings.text("out");
  return fs::path(settings.operand()).stem().string() + "_study";
}

void present(const Settings& settings, const Outcome& outcome) {
  const std::string folder = report_folder(settings);
  if (outcome.document) host::write_folder(folder, outcome.report_files(), has(settings, "force"));
  if (!outcome.files.empty()) write_new_files(outcome.files, has(settings, "force"));

  const bool as_json = has(settings, "json");
  // A section shows its notes itself, and so does JSON; but estimates are usually saved unread.
  if (outcome.text || (as_json && outcome.estimates)) print_asides("note", outcome.notes);
  print_asides("warning", outcome.warnings);
  if (as_json) {
    print(outcome.json_text());
  } else if (has(settings, "latex") && !outcome.text) {
    print(report::to_latex(outcome.section()));
  } else {
    print(outcome.plain_text());
    if (outcome.document)
      print(fmt::format("\nReport: {}\n", (fs::path(folder) / "index.html").string()));
  }
  if (outcome.document) print_asides("error", outcome.failures);
  if (settings.given("plot")) write_plot(settings, outcome);
}

}  // namespace episteer::cli
