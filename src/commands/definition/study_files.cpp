#include "commands/definition/study_files.hpp"

#include <algorithm>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "base/parallel.hpp"
#include "base/text.hpp"
#include "commands/definition/figures.hpp"
#include "report/latex_text.hpp"
#include "sections/paper/methods.hpp"

namespace episteer::commands {
namespace {

/// Returns warnings.
std::vector<std::string> add_paper(std::vector<report::File>& files, const Outcome& study,
                                   const Settings& settings) {
  namespace paper = report::paper;
  const paper::Manuscript manuscript =
      paper::edit(*study.document, sections::paper_methods(settings.loaded()->model, study.json()));

  // Word's copies are for reading. A journal takes the PDF files.
  constexpr report::PrintSize usual{.width = paper::text_width_mm * report::points_per_mm,
                                    .dpi = 200};
  const auto figures = manuscript.figures();
  std::vector<report::PrintedFigure> printed(figures.size());
  std::vector<paper::Artwork> artworks(figures.size());
  parallel_for(figures.size(), [&](std::size_t k) {
    const report::Chart& chart = *figures[k]->chart;
    const report::PrintSize size = print_size(settings, figures[k]->name, usual);
    printed[k] = to_print(chart, report::FigureFormat::pdf, size);
    artworks[k] = {to_print(chart, report::FigureFormat::png, size).bytes, size.width,
                   printed[k].height};
  });

  files.push_back({"paper/paper.tex", to_latex(manuscript, artworks)});
  files.push_back({"paper/references.bib", to_bibtex(manuscript.references)});
  files.push_back({"paper/references.tex", to_bbl(manuscript.references)});
  files.push_back({"paper/paper.docx", to_docx(manuscript, artworks)});
  std::vector<std::string> warnings;
  for (std::size_t k = 0; k < figures.size(); ++k) {
    const std::string path = fmt::format("paper/figures/{}.pdf", figures[k]->name);
    files.push_back({path, std::move(printed[k].bytes)});
    for (const std::string& warning : printed[k].warnings)
      warnings.push_back(path + ": " + warning);
  }
  return warnings;
}

}  // namespace

std::vector<report::File> study_files(const Outcome& study, const Settings& settings,
                                      std::vector<std::string>& warnings) {
  std::vector<report::File> files = study.report_files();
  const auto latex = std::ranges::find(files, "report.tex", &report::File::path);
  add_distinct(warnings, report::latex_warnings(latex->bytes));
  add_distinct(warnings, add_printed_figures(files, *study.document, settings));
  add_distinct(warnings, add_paper(files, study, settings));
  return files;
}

}  // namespace episteer::commands
