#pragma once

#include <concepts>
#include <set>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "expr/print/formula.hpp"
#include "report/chart.hpp"

/// What a report says, apart from its format. Every string is plain text, and its only markup is
/// `code` between backticks.
namespace episteer::report {

struct Heading {
  std::string text;
};

struct Paragraph {
  std::string text;
};

struct Bullets {
  std::vector<std::string> items;
};

enum class Tone { note, warning, error };

struct Callout {
  Tone tone = Tone::note;
  std::string text;
};

/// Text, or a number that is rounded for display and exact in CSV. A NaN is a missing value.
struct Cell {
  Cell() = default;
  Cell(std::string text) : value(std::move(text)) {}
  Cell(const char* text) : value(text) {}
  Cell(double number, int significant_digits = 4) : value(number), digits(significant_digits) {}
  template <std::integral Count>
  Cell(Count count) : Cell(static_cast<double>(count), 15) {}

  std::variant<std::string, double> value;
  int digits = 4;
};

struct Fact {
  std::string name;
  Cell value;
};

struct Facts {
  std::vector<Fact> items;
};

struct Table {
  std::string file;  ///< If given, the table is also written as tables/FILE.csv.
  std::string caption;
  std::vector<std::string> header;
  std::vector<std::vector<Cell>> rows;
  bool csv_only = false;  ///< Data too long to read, which the page only names.
};

/// Displayed one to a line.
struct Formulas {
  std::vector<expr::Formula> lines;
};

struct Figure {
  std::string file;  ///< Written as figures/FILE.svg.
  std::string caption;
  Chart chart;
};

struct Code {
  std::string text;
};

struct Block;

/// Long detail, which a page folds away and the terminal leaves out.
struct Details {
  std::string summary;
  std::vector<Block> blocks;
  bool in_terminal = false;
};

struct Block : std::variant<Heading, Paragraph, Bullets, Callout, Facts, Table, Formulas, Figure,
                            Code, Details> {
  using variant::variant;
};

struct Section {
  std::string title;
  std::vector<Block> blocks;
  std::vector<std::string> findings;  ///< Plain sentences, which the report opens with.
  std::vector<std::string> warnings;  ///< Shown at the opening, and again in the section.
  std::set<std::string> symbols;  ///< Names that a page sets as mathematics, in all its sections.

  void add(Block block) { blocks.push_back(std::move(block)); }
};

struct Document {
  std::string title;
  std::string subtitle;
  std::vector<Section> sections;
};

}  // namespace episteer::report
