#include "cli/output.hpp"

#include <algorithm>
#include <exception>
#include <filesystem>
#include <fstream>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "base/text.hpp"
#include "cli/terminal.hpp"
#include "commands/definition/figures.hpp"
#include "commands/definition/study_files.hpp"
#include "host/disk.hpp"
#include "host/folder.hpp"
#include "report/latex_text.hpp"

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

std::string report_folder(const Settings& settings) {
  if (settings.given("out")) return settings.text("out");
  return fs::path(settings.operand()).stem().string() + "_study";
}

bool is_our_figure(const std::string& path) {
  std::string head(1 << 16, ' ');
  if (fs::is_regular_file(path)) std::ifstream(path).read(head.data(), std::ssize(head));
  return report::is_own_figure(head);
}

/// Only a figure that episteer made is replaced, unless it is forced; and never an input.
void check_plot(const Settings& settings) {
  const std::string path = settings.text("plot");
  commands::format_of_file(path);
  std::error_code failure;
  if (fs::is_directory(path, failure)) reject(path + " is a folder, not a file");
  if (!failure || failure == std::errc::no_such_file_or_directory)
    failure = host::try_writing_in(fs::absolute(path).parent_path().string());
  if (failure) reject(fmt::format("cannot write {}: {}", path, failure.message()));
  if (host::is_among(path, host::files_read()))
    reject(fmt::format("the command read {}, and would write over it", path),
           "choose another name");
  if (!has(settings, "force") && fs::exists(path) && !is_our_figure(path))
    reject_replacing(path + " exists, and episteer did not make it");
}

void write_plot(const Settings& settings, const Outcome& outcome) {
  check_plot(settings);
  const commands::FigureFiles drawn = commands::draw_plot(outcome, settings);
  print_asides("warning", drawn.warnings);
  for (const report::File& file : drawn.files)
    host::write_file_atomically(settings.text("plot"), file.bytes);
}

void write_study(const Settings& settings, const Outcome& outcome) {
  std::vector<std::string> warnings;
  const std::vector<report::File> files = commands::study_files(outcome, settings, warnings);
  print_asides("warning", warnings);
  host::write_folder(report_folder(settings), files, has(settings, "force"), host::files_read());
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

void print_outcome(const Settings& settings, const Outcome& outcome) {
  const bool as_json = has(settings, "json");
  // A section shows its notes itself, and so does JSON; but estimates are usually saved unread.
  if (outcome.text || (as_json && outcome.fit)) print_asides("note", outcome.notes);
  print_asides("warning", outcome.warnings);
  if (as_json) {
    print_json(outcome.json());
  } else if (has(settings, "latex") && !outcome.text) {
    const std::string latex = report::to_latex(outcome.section());
    print_asides("warning", report::latex_warnings(latex));
    print(latex);
  } else {
    print(outcome.plain_text());
    if (outcome.document)
      print(fmt::format("\nReport: {}\n",
                        (fs::path(report_folder(settings)) / "index.html").string()));
  }
  if (outcome.document) print_asides("error", outcome.failures);
}

}  // namespace

void prepare_outputs(const Settings& settings) {
  if (settings.command().find("out") != nullptr) {
    print_asides("warning", host::prepare_folder(report_folder(settings), has(settings, "force")));
  } else if (settings.given("plot")) {
    check_plot(settings);
    if (settings.given("dpi") &&
        commands::format_of_file(settings.text("plot")) != report::FigureFormat::png)
      print_asides("note", {{"--dpi is for PNG; the other formats are sharp at any size."}});
  } else {
    for (const char* key : {"figure", "width", "dpi"}) {
      if (settings.given(key))
        reject(fmt::format("--{} is for --plot", key), "add --plot FILE.pdf, .png, .eps or .svg");
    }
    check_output();
  }
}

void present(const Settings& settings, const Outcome& outcome) {
  if (outcome.document) write_study(settings, outcome);
  if (!outcome.files.empty()) write_new_files(outcome.files, has(settings, "force"));
  // Neither the figure nor the printed result is lost if the other cannot be written.
  std::exception_ptr failure;
  try {
    if (settings.given("plot")) write_plot(settings, outcome);
  } catch (const Error&) {
    failure = std::current_exception();
  }
  print_outcome(settings, outcome);
  if (failure) std::rethrow_exception(failure);
}

}  // namespace episteer::cli
