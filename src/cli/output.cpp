#include "cli/output.hpp"

#include <cerrno>
#include <cstdio>
#include <cstring>

#include <fmt/format.h>
#include <unistd.h>

#include "base/text.hpp"
#include "host/disk.hpp"
#include "report/render.hpp"

namespace episteer::cli {
namespace {

void print_aside(std::string_view label, std::string_view message) {
  std::fputs(fmt::format("{}: {}\n", label, message).c_str(), stderr);
}

const report::Figure* first_figure(const std::vector<report::Block>& blocks) {
  for (const report::Block& block : blocks) {
    if (const auto* figure = std::get_if<report::Figure>(&block)) return figure;
  }
  return nullptr;
}

bool is_users_file(const std::string& path) {
  constexpr std::size_t largest_figure = 256 << 20;
  return access(path.c_str(), F_OK) == 0 &&
         read_file(path, largest_figure).find(report::svg_signature) == std::string::npos;
}

}  // namespace

void print(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    throw Error(fmt::format("cannot write the output: {}", std::strerror(errno)));
  }
}

void print_json(const Json& json) { print(json_text(json)); }

void print_notes(std::span<const std::string> notes) {
  for (const std::string& note : notes) print_aside("note", note);
}

void print_warnings(std::span<const std::string> warnings) {
  for (const std::string& warning : warnings) print_aside("warning", warning);
}

void print_error(std::string_view message) { print_aside("error", message); }

void write_plot(const Arguments& arguments, const report::Section& section) {
  const std::optional<std::string> path = arguments.text("--plot");
  if (!path) return;
  if (!lower_case(*path).ends_with(".svg")) {
    reject(fmt::format("cannot draw {}: figures are SVG", *path), "give a name that ends in .svg");
  }
  if (!arguments.has("--force") && is_users_file(*path)) {
    reject(fmt::format("{} exists, and episteer did not make it", *path),
           "choose another name, or add --force to replace it");
  }
  const report::Figure* figure = first_figure(section.blocks);
  if (figure == nullptr) return print_aside("warning", "There is nothing to draw for --plot.");
  host::write_file_atomically(*path, report::to_svg(figure->chart));
}

void present(const Arguments& arguments, const report::Section& section, const Json& json) {
  print_warnings(section.warnings);
  if (arguments.has("--json")) {
    print_json(json);
  } else {
    print(arguments.has("--latex") ? report::to_latex(section) : report::to_text(section));
  }
  write_plot(arguments, section);
}

}  // namespace episteer::cli
