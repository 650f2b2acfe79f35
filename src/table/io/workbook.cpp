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
#include "table/io/rows.hpp"
#include "table/limits.hpp"

namespace episteer::table {
namespace {

using Node = pugi::xml_node;

bool is_named(std::string_view name, std::string_view local_name) {
  return name.substr(name.find(':') + 1) == local_name;
}

Node child(Node parent, std::string_view name) {
  return parent.find_child([&](Node node) { return is_named(node.name(), name); });
}

/// Returns the first element.
Node parse(const Archive& archive, const std::string& xml, pugi::xml_document& document) {
  constexpr unsigned options =
      pugi::parse_default | pugi::parse_fragment | pugi::parse_ws_pcdata_single;
  if (!document.load_buffer(xml.data(), xml.size(), options)) {
    archive.reject_damaged("its XML is not well formed");
  }
  return document.find_child([](Node node) { return node.type() == pugi::node_element; });
}

/// Plain text, or runs in several fonts.
std::string text_of(Node item) {
  std::string text = child(item, "t").child_value();
  for (const Node run : item) {
    if (is_named(run.name(), "r")) text += child(run, "t").child_value();
  }
  return text;
}

/// Whether a number format shows a day or a year, outside its "quoted" and [bracketed] parts.
bool shows_date(std::string_view code) {
  for (std::size_t i = 0; i < code.size(); ++i) {
    if (code[i] == '"' || code[i] == '[') {
      i = std::min(code.find(code[i] == '"' ? '"' : ']', i + 1), code.size());
    } else if (code[i] == '\\' || code[i] == '_') {
      ++i;
    } else if (std::string_view("dDyY").find(code[i]) != std::string_view::npos) {
      return true;
    }
  }
  return false;
}

bool is_built_in_date_format(int id) {
  return (id >= 14 && id <= 17) || id == 22 || (id >= 27 && id <= 31) || id == 36 ||
         (id >= 50 && id <= 58);
}

/// "C7" is in column 2.
std::size_t column_index(std::string_view reference) {
  std::size_t number = 0;
  for (const char c : reference.substr(0, 4)) {
    if (c >= 'A' && c <= 'Z') number = number * 26 + (c - 'A' + 1);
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
    if (!archive.has("xl/workbook.xml")) {
      reject(fmt::format("{} is a zip file, but not an xlsx workbook", name),
             "unpack it, or if it is a spreadsheet, save it as xlsx or CSV");
    }
    read_sheets(archive);
    check_sheets(archive);
    if (archive.has("xl/sharedStrings.xml")) read_texts(archive);
    if (archive.has("xl/styles.xml")) read_styles(archive);
  }

  void read_sheets(const Archive& archive) {
    pugi::xml_document document;
    std::map<std::string, std::string> parts;
    for (const Node link : parse(archive, archive.read("xl/_rels/workbook.xml.rels"), document)) {
      const std::string target = link.attribute("Target").value();
      if (!std::string_view(link.attribute("Type").value()).ends_with("/worksheet")) continue;
      parts[link.attribute("Id").value()] = target[0] == '/' ? target.substr(1) : "xl/" + target;
    }
    const Node root = parse(archive, archive.read("xl/workbook.xml"), document);
    counts_from_1904 = child(root, "workbookPr").attribute("date1904").as_bool();
    for (const Node sheet : child(root, "sheets")) {
      const auto is_id = [](pugi::xml_attribute key) { return is_named(key.name(), "id"); };
      const auto part = parts.find(sheet.find_attribute(is_id).value());
      if (part == parts.end()) continue;  // A chart.
      const std::string_view state = sheet.attribute("state").as_string("visible");
      sheets.push_back({sheet.attribute("name").value(), part->second, state != "visible"});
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

  void read_texts(const Archive& archive) {
    XmlBatches batches(archive, "xl/sharedStrings.xml", limits::texts_bytes, "sst", "si");
    pugi::xml_document document;
    for (std::string batch; batches.next(batch);) {
      for (Node item = parse(archive, batch, document); item; item = item.next_sibling()) {
        if (is_named(item.name(), "si")) texts.push_back(text_of(item));
      }
    }
  }

  void read_styles(const Archive& archive) {
    pugi::xml_document document;
    const Node root = parse(archive, archive.read("xl/styles.xml"), document);
    std::map<int, bool> custom;
    for (const Node format : child(root, "numFmts")) {
      custom[format.attribute("numFmtId").as_int()] =
          shows_date(format.attribute("formatCode").value());
    }
    for (const Node style : child(root, "cellXfs")) {
      const int id = style.attribute("numFmtId").as_int();
      is_date_style.push_back(custom.contains(id) ? custom[id] : is_built_in_date_format(id));
    }
  }

  std::vector<Sheet> sheets;
  std::vector<std::string> texts;
  std::vector<bool> is_date_style;
  bool counts_from_1904 = false;
};

class SheetRows final : public Rows {
 public:
  SheetRows(const Input& input, const Format& format)
      : name_(input.name), archive_(input), workbook_(archive_, input.name) {
    sheet_ = format.sheet.empty() ? only_table(format) : named_sheet(format.sheet);
    SheetRows::rewind();
  }

  bool next(Row& row) override {
    while (const Node node = next_node()) {
      line_ = node.attribute("r").as_int(std::min(line_, limits::lines) + 1);
      row.line = line_;
      if (!is_named(node.name(), "row") || !read_cells(node, row)) continue;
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
    if (!sheet_was_guessed_) return {};
    return {fmt::format("Read the sheet {}, the only one with a table.",
                        in_quotes(workbook_.sheets[sheet_].name))};
  }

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
    const pugi::xml_text value = child(cell, "v").text();
    if (type == "inlineStr") return made(text_of(child(cell, "is")));
    if (value.empty()) {
      // A formula that was never worked out is no number, yet it must not pass for an empty cell.
      const Node formula = child(cell, "f");
      return formula && type == "n" ? made(fmt::format("={}", formula.child_value())) : Cell{};
    }
    if (type == "s") {
      if (value.as_ullong() >= workbook_.texts.size()) archive_.reject_damaged("a text is missing");
      return {trim_cell(workbook_.texts[value.as_ullong()])};
    }
    if (type == "b") return {value.as_bool() ? "TRUE" : "FALSE"};
    const std::size_t style = cell.attribute("s").as_uint();
    if (type == "n" && style < workbook_.is_date_style.size() && workbook_.is_date_style[style]) {
      const double serial = episteer::parse_number(trim(value.get())).value_or(0) +
                            (workbook_.counts_from_1904 ? 1462 : 0);
      if (const std::optional<Date> date = date_of_serial(serial)) return made(date->iso());
    }
    return {trim_cell(value.get()), type == "n"};
  }

  Cell made(std::string text) { return {trim_cell(made_texts_.emplace_back(std::move(text)))}; }

  std::string name_;
  Archive archive_;
  Workbook workbook_;
  std::size_t sheet_ = 0;
  bool sheet_was_guessed_ = false;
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
