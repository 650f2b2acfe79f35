#pragma once

#include "commands/definition/command.hpp"
#include "report/print.hpp"

/// The table [figures] of a model file, and the files of figures that a caller asks for.
namespace episteer::commands {

constexpr const char* figures_table = "figures";

namespace option {

/// `width` and `dpi`.
std::vector<Option> print_options();
Option formats();

}  // namespace option

/// Rejects a mistake in the table.
void check_figures(const model::Model& model);
/// Rejects a mistake in the caller's options for figures, before any work is done.
void check_figure_options(const Settings& settings);

/// Applies each [figures.NAME], and returns warnings. Only a whole study can tell that a name is
/// that of no figure; else only what looks like a slip is warned of.
std::vector<std::string> style_figures(report::Document& document, const Settings& settings,
                                       bool is_whole_study);

/// The caller's size, else the figure's own, else that of [figures], else the default.
report::PrintSize print_size(const Settings& settings, std::string_view figure,
                             report::PrintSize size = {});

/// By the extension. Rejects any other.
report::FigureFormat format_of_file(const std::string& path);
/// Those that `formats` names.
std::vector<report::FigureFormat> chosen_formats(const Settings& settings);

struct FigureFiles {
  std::vector<report::File> files;
  std::vector<std::string> warnings;
};

/// Each figure of the document in each format, or only the one that `figure` names, as
/// figures/NAME.pdf and the like. SVG is laid out for a screen, unless it is given a width.
FigureFiles draw_figures(const report::Document& document, const Settings& settings,
                         std::span<const report::FigureFormat> formats);

/// The figure for `--plot`, or no file and a warning.
FigureFiles draw_plot(const Outcome& outcome, const Settings& settings);

/// Puts a study's figures for print among its files, and returns warnings.
std::vector<std::string> add_printed_figures(std::vector<report::File>& files,
                                             const report::Document& document,
                                             const Settings& settings);

}  // namespace episteer::commands
