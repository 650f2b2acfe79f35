// Office Open XML spreadsheets: ECMA-376, part 1, section 18.

#include <algorithm>
#include <deque>
#include <map>
#include <optional>
#include <set>

#include <fmt/format.h>
#include <pugixml.hpp>

#include "base/date.hpp"
#include "base/text.hpp"
#include "table/cells/words.hpp"
#include "table/cells/written_date.hpp"
#include "table/io/archive.hpp"
#include "table/io/package.hpp"
#include "table/io/rows.hpp"
#include "table/limits.hpp"

namespace episteer::table {
namespace {

using package::child;
using package::is_named;
using package::Node;
using package::parse;
using package::Relationship;

/// Plain text, or runs in several fonts. Phonetic runs are only a guide to reading it.
std::string text_of(Node item) {
  std::string text = package::text_in(child(item, "t"));
  for (const Node run : item) {
    if (is_named(run.name(), "r")) text += package::text_in(child(run, "t"));
  }
  return text;
}

/// What a number format makes of a number.
enum class Shown { number, month, day };

/// Goes by the letters outside its "quoted" and [bracketed] parts.
Shown shown_by_code(std::string_view code) {
  std::string letters;
  for (std::size_t i = 0; i < code.size(); ++i) {
    if (code[i] == '"' || code[i] == '[') {
      i = std::min(code.find(code[i] == '"' ? '"' : ']', i + 1), code.size());
    } else if (code[i] == '\\' || code[i] == '_' || code[i] == '*') {
      ++i;
    } else {
      letters += code[i];
    }
  }
  letters = lower_case(letters);
  const auto has = [&](std::string_view part) { return letters.find(part) != std::string::npos; };
  if (has("#") || has("standard") || has("general")) return Shown::number;
  if (has("d")) return Shown::day;
  if (has("mmm") || (has("y") && has("m"))) return Shown::month;
  return has("y") ? Shown::day : Shown::number;
}

/// The formats of section 18.8.30, with those for Chinese, Japanese, Korean and Thai.
Shown shown_by_id(int id) {
  if (id == 17 || id == 74) return Shown::month;
  const bool is_date = (id >= 14 && id <= 16) || id == 22 || (id >= 27 && id <= 31) ||
                       (id >= 34 && id <= 36) || (id >= 50 && id <= 58) || (id >= 71 && id <= 73) ||
                       id == 77 || id == 81;
  return is_date ? Shown::day : Shown::number;
}

/// The part that the first link of this type leads to; with no such link, the usual one if it is
/// there.
std::string part_of_type(const Archive& archive, const std::vector<Relationship>& links,
                         std::string_view type, const std::string& usual) {
  const auto link = std::ranges::find(links, type, &Relationship::type);
  const std::string& part = link == links.end() ? usual : link->part;
  return archive.has(part) ? part : "";
}

/// "C7" is in column 2.
std::size_t column_index(std::string_view reference) {
  std::size_t number = 0;
  for (const char c : lower_case(reference.substr(0, 5))) {
    if (is_ascii_letter(c)) number = number * 26 + (c - 'a' + 1);
  }
  return number - 1;
}

struct Sheet {
  std::string name;
  std::string part;
  bool is_hidden = false;
};

/// What the sheets of a workbook share.
struct Workbook {
  Workbook(const Archive& archive, const std::string& name) {
    const std::string part = part_of_type(archive, package::relationships(archive, ""),
                                          "officeDocument", "xl/workbook.xml");
    pugi::xml_document document;
    const Node root = part.empty() || part.ends_with(".bin")
                          ? Node()
                          : parse(archive, archive.read(part), document);
    if (!is_named(root.name(), "workbook")) {
      reject(fmt::format("{} is a zip file, but not an xlsx workbook", name),
             "unpack it, or if it is a spreadsheet, save it as xlsx or CSV");
    }
    constexpr int from_1900_to_1904 = 1462;
    days_before_serials =
        child(root, "workbookPr").attribute("date1904").as_bool() ? from_1900_to_1904 : 0;
    awaits_calculation = child(root, "calcPr").attribute("fullCalcOnLoad").as_bool();
    const std::vector<Relationship> links = package::relationships(archive, part);
    read_sheets(archive, root, links);
    check_sheets(archive);
    read_texts(archive, part_of_type(archive, links, "sharedStrings", "xl/sharedStrings.xml"));
    read_styles(archive, part_of_type(archive, links, "styles", "xl/styles.xml"));
  }

  void read_sheets(const Archive& archive, Node root, const std::vector<Relationship>& links) {
    std::map<std::string_view, const Relationship*> link_of;
    for (const Relationship& link : links) link_of[link.id] = &link;
    for (const Node sheet : child(root, "sheets")) {
      if (!is_named(sheet.name(), "sheet")) continue;
      const auto is_id = [](pugi::xml_attribute key) { return is_named(key.name(), "id"); };
      const std::string name = package::unescaped(sheet.attribute("name").value());
      const std::string_view state = sheet.attribute("state").as_string("visible");
      const auto link = link_of.find(sheet.find_attribute(is_id).value());
      if (link == link_of.end() && state == "visible")
        archive.reject_damaged(fmt::format("its sheet {} is missing", in_quotes(name)));
      if (link == link_of.end() || link->second->type != "worksheet")
        continue;  // A chart, or macros.
      sheets.push_back({name, link->second->part, state != "visible"});
    }
  }

  void check_sheets(const Archive& archive) const {
    if (sheets.empty()) archive.reject_damaged("it has no sheet");
    if (sheets.size() > limits::sheets) {
      archive.reject_large(fmt::format("it has more than the limit of {} sheets", limits::sheets));
    }
    std::set<std::string> parts;
    for (const Sheet& sheet : sheets) parts.insert(lower_case(sheet.part));
    if (parts.size() < sheets.size()) archive.reject_damaged("two of its sheets share one part");
  }

  void read_texts(const Archive& archive, const std::string& part) {
    if (part.empty()) return;
    XmlBatches batches(archive, part, limits::texts_bytes, "sst", "si");
    pugi::xml_document document;
    for (std::string batch; batches.next(batch);) {
      for (Node item = parse(archive, batch, document); item; item = item.next_sibling()) {
        if (is_named(item.name(), "si")) texts.push_back(text_of(item));
      }
    }
  }

  void read_styles(const Archive& archive, const std::string& part) {
    if (part.empty()) return;
    pugi::xml_document document;
    const Node root = parse(archive, archive.read(part), document);
    std::map<int, Shown> custom;
    for (const Node format : child(root, "numFmts")) {
      custom[format.attribute("numFmtId").as_int()] =
          shown_by_code(format.attribute("formatCode").value());
    }
    for (const Node style : child(root, "cellXfs")) {
      if (!is_named(style.name(), "xf")) continue;
      const int id = style.attribute("numFmtId").as_int();
      styles.push_back(custom.contains(id) ? custom[id] : shown_by_id(id));
    }
  }

  std::vector<Sheet> sheets;
  std::vector<std::string> texts;
  std::vector<Shown> styles;
  int days_before_serials = 0;
  bool awaits_calculation = false;  ///< Its writer asks for every formula to be worked out anew.
};

class SheetRows final : public Rows {
 public:
  SheetRows(const Input& input, const Format& format)
      : name_(input.name), archive_(input), workbook_(archive_, input.name) {
    sheet_ = format.sheet.empty() ? only_table(format) : named_sheet(format.sheet);
    has_hidden_rows_ = has_bare_formulas_ = false;
    has_placeholders_ = workbook_.awaits_calculation && formulas_are_all_zero();
    SheetRows::rewind();
  }

  bool next(Row& row) override {
    while (const Node node = next_node()) {
      if (!is_named(node.name(), "row")) continue;
      // Later steps know a row by its line, so no two may share one.
      line_ = std::clamp(node.attribute("r").as_int(), std::min(line_, limits::lines) + 1,
                         limits::lines + 1);
      row.line = line_;
      if (!read_cells(node, row)) continue;
      has_hidden_rows_ |= node.attribute("hidden").as_bool();
      check_size(row);
      return true;
    }
    return false;
  }

  void rewind() override {
    batches_.emplace(archive_, workbook_.sheets[sheet_].part, limits::sheet_bytes, "sheetData",
                     "row");
    node_ = {};
    line_ = 0;
    bytes_ = 0;
  }

  [[nodiscard]] SourceLocation place(const Row& row, std::size_t index) const override {
    return SourceLocation::in_line(name_, "", row.line, static_cast<int>(index) + 1);
  }

  [[nodiscard]] char separator() const override { return no_separator; }

  [[nodiscard]] std::vector<std::string> notes() const override {
    std::vector<std::string> all;
    if (sheet_was_guessed_) {
      all.push_back(fmt::format("Read the sheet {}, the only one with a table.",
                                in_quotes(workbook_.sheets[sheet_].name)));
    }
    if (has_hidden_rows_)
      all.emplace_back("Rows that the sheet hides or filters out were read too.");
    return all;
  }

  [[nodiscard]] std::vector<std::string> warnings() const override {
    if (!has_bare_formulas_) return {};
    return {
        "Some formulas were never worked out. To use them, open the file in a spreadsheet and save "
        "it."};
  }

  [[nodiscard]] int days_before_serials() const override { return workbook_.days_before_serials; }

 private:
  [[nodiscard]] std::size_t named_sheet(const std::string& wanted) const {
    std::vector<std::string> names;
    for (const Sheet& sheet : workbook_.sheets) names.push_back(sheet.name);
    if (const std::optional<std::size_t> found = find_column(names, wanted)) return *found;
    for (std::size_t i = 0; i < names.size(); ++i) {
      if (wanted == std::to_string(i + 1)) return i;
    }
    reject(fmt::format("{} has no sheet {}", name_, in_quotes(wanted)),
           "its sheets are " + first_few(names));
  }

  std::size_t only_table(const Format& format) {
    if (workbook_.sheets.size() == 1) return 0;
    std::vector<std::string> tables;
    for (sheet_ = 0; sheet_ < workbook_.sheets.size(); ++sheet_) {
      const Sheet& sheet = workbook_.sheets[sheet_];
      if (!sheet.is_hidden && holds_table()) tables.push_back(sheet.name);
    }
    if (tables.size() > 1) {
      reject(fmt::format("{} has tables on the sheets {}", name_, first_few(tables)),
             "choose one with " + format.option("sheet", tables.front()));
    }
    sheet_was_guessed_ = !tables.empty();
    return tables.empty() ? 0 : named_sheet(tables.front());
  }

  /// A sheet of notes has a date or a version at most.
  bool holds_table() {
    constexpr int rows_sampled = 100;
    SheetRows::rewind();
    std::ptrdiff_t values = 0;
    Row row;
    for (int i = 0; i < rows_sampled && values <= 2 && SheetRows::next(row); ++i) {
      values += std::ranges::count_if(row.cells, [](Cell c) { return is_value(kind_of(c.text)); });
    }
    return values > 2;
  }

  /// Programs that write formulas but cannot work them out save 0 for each.
  bool formulas_are_all_zero() {
    SheetRows::rewind();
    while (const Node row = next_node()) {
      for (const Node cell : row) {
        const std::string_view value = child(cell, "v").child_value();
        if (child(cell, "f") && !value.empty() && value != "0") return false;
      }
    }
    return true;
  }

  Node next_node() {
    node_ = node_.next_sibling();
    while (!node_ && batches_->next(batch_)) node_ = parse(archive_, batch_, document_);
    return node_;
  }

  bool read_cells(Node node, Row& row) {
    row.cells.clear();
    made_texts_.clear();
    std::size_t index = 0;
    for (const Node cell : node) {
      if (!is_named(cell.name(), "c")) continue;
      if (const pugi::xml_attribute reference = cell.attribute("r")) {
        index = column_index(reference.value());
      }
      if (index >= limits::columns) archive_.reject_damaged("a cell is outside the sheet");
      if (const Cell value = read_cell(cell); !value.text.empty()) {
        row.cells.resize(std::max(row.cells.size(), index + 1));
        row.cells[index] = value;
      }
      ++index;
    }
    return !row.cells.empty();
  }

  /// A few bytes of XML can stand for a long shared text, or for thousands of empty cells.
  void check_size(const Row& row) {
    constexpr std::size_t bytes_per_cell = 8;  // Less than its tags would take.
    std::size_t bytes = bytes_per_cell * row.cells.size();
    for (const Cell cell : row.cells) bytes += cell.text.size();
    if (bytes > limits::row_bytes) {
      archive_.reject_large(fmt::format("row {} is longer than the limit of {} MB", row.line,
                                        limits::row_bytes >> 20));
    }
    if ((bytes_ += bytes) > limits::sheet_bytes) {
      archive_.reject_large(fmt::format("written out in full, the sheet passes the limit of {} MB",
                                        limits::sheet_bytes >> 20));
    }
  }

  Cell read_cell(Node cell) {
    const std::string_view type = cell.attribute("t").as_string("n");
    const Node saved = child(cell, "v");
    const pugi::xml_text value = saved.text();
    if (const Node text = child(cell, "is")) return made(text_of(text));
    // A formula that was never worked out is no number, yet it must not pass for an empty cell.
    const bool lacks_value = value.empty() ? type == "n" || !saved : has_placeholders_;
    if (const Node formula = lacks_value ? child(cell, "f") : Node()) {
      has_bare_formulas_ = true;
      return made(fmt::format("={}", formula.child_value()));
    }
    if (value.empty()) return {};
    if (type == "s") {
      if (value.as_ullong() >= workbook_.texts.size()) archive_.reject_damaged("a text is missing");
      return {trim_cell(workbook_.texts[value.as_ullong()])};
    }
    if (type == "b") return {value.as_bool() ? "TRUE" : "FALSE"};
    if (type != "n") return made(package::text_in(saved));
    const std::size_t style = cell.attribute("s").as_uint();
    const Shown shown = style < workbook_.styles.size() ? workbook_.styles[style] : Shown::number;
    if (shown != Shown::number) {
      const double serial = episteer::parse_number(trim(value.get())).value_or(NAN);
      if (const std::optional<Date> date = date_of_serial(serial + days_before_serials())) {
        const bool is_month = shown == Shown::month && date->calendar().day == 1;
        return made(date->iso().substr(0, is_month ? 7 : 10));
      }
    }
    return {trim_cell(value.get()), true};
  }

  Cell made(std::string text) { return {trim_cell(made_texts_.emplace_back(std::move(text)))}; }

  std::string name_;
  Archive archive_;
  Workbook workbook_;
  std::size_t sheet_ = 0;
  bool sheet_was_guessed_ = false;
  bool has_placeholders_ = false;
  bool has_bare_formulas_ = false;
  bool has_hidden_rows_ = false;
  std::optional<XmlBatches> batches_;
  std::string batch_;
  pugi::xml_document document_;
  Node node_;
  std::deque<std::string> made_texts_;
  int line_ = 0;
  std::size_t bytes_ = 0;  ///< The size of the rows so far.
};

}  // namespace

std::unique_ptr<Rows> open_workbook(const Input& input, const Format& format) {
  return std::make_unique<SheetRows>(input, format);
}

}  // namespace episteer::table
