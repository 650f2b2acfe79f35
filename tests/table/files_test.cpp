// Workbooks, and files as they were published.

#include <map>

#include <fmt/format.h>
#include <zip.h>

#include "base/random.hpp"
#include "reading.hpp"
#include "table/grid.hpp"
#include "table/limits.hpp"

namespace episteer::table {
namespace {

using Parts = std::map<std::string, std::string>;

std::string zipped(const Parts& parts) {
  const test::Folder folder;
  zip_t* archive = zip_open((folder / "a.zip").c_str(), ZIP_CREATE, nullptr);
  for (const auto& [name, bytes] : parts) {
    zip_file_add(archive, name.c_str(), zip_source_buffer(archive, bytes.data(), bytes.size(), 0),
                 0);
  }
  zip_close(archive);
  return folder.read("a.zip");
}

/// Shared texts 0 and 1 are "when" and "cases". Styles 1 and 2 are dates, and 3 is not.
/// `parts` take the place of the usual ones.
std::string workbook(const Parts& sheets, std::string_view properties = "", Parts parts = {}) {
  parts.insert({{"xl/sharedStrings.xml",
                 "<sst><si><t>when</t></si><si><r><t>ca</t></r><r><t>ses</t></r></si></sst>"},
                {"xl/styles.xml",
                 R"(<styleSheet><numFmts><numFmt numFmtId="164" formatCode="d\-mmm"/>
          <numFmt numFmtId="165" formatCode="[Red]0 &quot;days&quot;"/></numFmts><cellXfs><xf/>
          <xf numFmtId="14"/><xf numFmtId="164"/><xf numFmtId="165"/></cellXfs></styleSheet>)"}});
  std::string list;
  std::string links;
  for (const auto& [name, xml] : sheets) {
    list += fmt::format(R"(<sheet name="{0}" r:id="{0}"/>)", name);
    links += fmt::format(R"(<Relationship Id="{0}" Type="/worksheet" Target="{0}.xml"/>)", name);
    parts["xl/" + name + ".xml"] = "<worksheet><sheetData>" + xml + "</sheetData></worksheet>";
  }
  parts.emplace(
      "xl/workbook.xml",
      fmt::format("<workbook><workbookPr {}/><sheets>{}</sheets></workbook>", properties, list));
  parts["xl/_rels/workbook.xml.rels"] = "<Relationships>" + links + "</Relationships>";
  return zipped(parts);
}

const std::string header_row =
    R"(<row r="2"><c r="B2" t="s"><v>0</v></c><c r="D2" t="s"><v>1</v></c></row>)";
const std::string two_days = header_row + R"(
  <row r="3"><c r="B3" s="1"><v>43891</v></c><c r="D3" s="3"><v>900</v></c></row><row r="4"/>
  <row r="5"><c r="B5" s="2"><v>43892.5</v></c><c r="D5"><f>1+0.23</f><v>1.230</v></c></row>)";

TEST(Workbook, ReadsDatesTextsAndTheValuesOfFormulas) {
  const std::string bytes = workbook({{"Data", two_days}});
  EXPECT_EQ(to_csv(read_series(text(bytes))), "when,cases\n2020-03-01,900\n2020-03-02,1.23\n");
  EXPECT_THAT(read_series(text(bytes)).lines, ElementsAre(3, 5));
  EXPECT_EQ(rows(bytes, {.format = {.decimal = ","}}), rows(bytes));
  EXPECT_EQ(rows(workbook({{"Data", two_days}}, R"(date1904="1")")),
            "2024-03-02,900|2024-03-03,1.23");
}

std::string text_cell(std::string_view text) {
  return fmt::format(R"(<c t="inlineStr"><is><t>{}</t></is></c>)", text);
}

/// A sheet with the heading "date", and a row for each pair of cells.
std::string dated_rows(const std::vector<std::string>& cells, std::string_view heading = "n") {
  std::string xml = "<row>" + text_cell("date") + text_cell(heading) + "</row>";
  for (const std::string& pair : cells) xml += "<row>" + pair + "</row>";
  return xml;
}

TEST(Workbook, CountsFrom1904WhateverTheFormat) {
  EXPECT_EQ(rows(workbook({{"Data", dated_rows({"<c><v>42429</v></c><c><v>10</v></c>"})}},
                          R"(date1904="true")")),
            "2020-03-01,10");
}

TEST(Workbook, KnowsEachWayToSaveADate) {
  const Parts styles = {
      {"xl/styles.xml",
       R"(<styleSheet><cellXfs><xf/><xf numFmtId="17"/><xf numFmtId="81"/></cellXfs></styleSheet>)"}};
  for (const auto& [cell, unit] : {std::pair{R"(<c s="1"><v>43891</v></c>)", Unit::month},
                                   {R"(<c r="a2" s="2"><v>43891</v></c>)", Unit::day},
                                   {R"(<c t="d"><v>2020-03-01T00:00:00Z</v></c>)", Unit::day}}) {
    const Series series = read_series(text(
        workbook({{"Data", dated_rows({cell + std::string("<c><v>1</v></c>")})}}, "", styles)));
    EXPECT_EQ(series.time_text(0), "2020-03-01") << cell;
    EXPECT_EQ(series.unit, unit) << cell;
  }
}

TEST(Workbook, DecodesEscapedText) {
  const std::string heading = "New_x000D_\ncases _x005F_x0041_ <![CDATA[<5]]>_xD83D__xDE00_";
  EXPECT_THAT(read_header(text(
                  workbook({{"Data", dated_rows({"<c><v>1</v></c><c><v>2</v></c>"}, heading)}}))),
              ElementsAre("date", "New\ncases _x0041_ <5😀"));
}

TEST(Workbook, TakesNoPlaceholderForAValue) {
  const auto book = [](std::string_view second_value, std::string_view calculation) {
    const std::string xml =
        dated_rows({"<c><v>1</v></c><c><f>5-5</f><v>0</v></c>",
                    fmt::format("<c><v>2</v></c><c><f>5+1</f><v>{}</v></c>", second_value)});
    return workbook(
        {{"Data", xml}}, "",
        {{"xl/workbook.xml",
          fmt::format(
              R"(<workbook><sheets><sheet name="Data" r:id="Data"/></sheets><calcPr {}/></workbook>)",
              calculation)}});
  };
  EXPECT_THAT(refusal(book("0", R"(fullCalcOnLoad="1")")),
              HasSubstr("in a spreadsheet and save it"));
  EXPECT_EQ(rows(book("6", R"(fullCalcOnLoad="1")")), "1,0|2,6");
  EXPECT_EQ(rows(book("0", "")), "1,0|2,0");
}

TEST(Workbook, FollowsItsRelationshipsToEveryPart) {
  const auto link = [](std::string_view type, std::string_view target) {
    return fmt::format(
        R"(<Relationship Id="{0}" Type="http://purl.oclc.org/ooxml/{0}" Target="{1}"/>)", type,
        target);
  };
  std::string wide_sheet = "\xFF\xFE";
  for (const char c : "<worksheet><sheetData>" + two_days + "</sheetData ></worksheet>")
    wide_sheet += {c, '\0'};
  const std::string bytes = zipped(
      {{"_rels/.rels",
        "<Relationships>" + link("officeDocument", "/b/book2.xml") + "</Relationships>"},
       {"b/book2.xml",
        R"(<workbook><sheets><sheet name="S" r:id="worksheet"/></sheets></workbook>)"},
       {"b/_rels/book2.xml.rels", "<Relationships>" + link("worksheet", "../my%20sheet.xml") +
                                      link("sharedStrings", "./t.xml") + link("styles", "/s.xml") +
                                      "</Relationships>"},
       {"my sheet.xml", wide_sheet},
       {"b/t.xml", "<sst><si><t>when</t></si><si><t>cases</t><rPh><t>x</t></rPh></si></sst>"},
       {"s.xml",
        R"(<styleSheet><cellXfs><xf/><xf numFmtId="14"/><xf numFmtId="15"/></cellXfs></styleSheet>)"}});
  EXPECT_EQ(to_csv(read_series(text(bytes))), "when,cases\n2020-03-01,900\n2020-03-02,1.23\n");
}

TEST(Workbook, AsksWhichSheetOnlyIfSeveralHoldTables) {
  const std::string about = R"(<row><c t="inlineStr"><is><t>Read me</t></is></c></row>)";
  EXPECT_THAT(notes(workbook({{"About", about}, {"Data", two_days}})), HasSubstr("sheet 'Data'"));
  const std::string bytes = workbook({{"About", about}, {"North", two_days}, {"South", two_days}});
  EXPECT_THAT(refusal(bytes), HasSubstr("--sheet North"));
  EXPECT_EQ(rows(bytes, {.format = {.sheet = "south"}}), rows(bytes, {.format = {.sheet = "2"}}));
  EXPECT_THAT(refusal(bytes, {.format = {.sheet = "East"}}), HasSubstr("'North' and 'South'"));
}

TEST(Workbook, StreamsALongSheet) {
  std::string xml = header_row;
  for (int i = 0; i < 10'000; ++i) {
    xml +=
        fmt::format(R"(<row><c/><c s="1"><v>{}</v></c><c/><c><v>{}</v></c></row>)", 40'000 + i, i);
  }
  const Series series = read_series(text(workbook({{"Data", xml}})));
  ASSERT_EQ(series.times.size(), 10'000);
  EXPECT_EQ(series.times.back() - series.times.front(), series.columns[0].values.back());
}

TEST(Workbook, SaysWhatIsWrongWithIt) {
  const auto with_row = [](const std::string& cells) {
    return refusal(workbook({{"Data", two_days + "<row>" + cells + "</row>"}}));
  };
  EXPECT_THAT(with_row(R"(<c r="B6"><v>43893</v>)"), HasSubstr("not well formed"));
  EXPECT_THAT(with_row(R"(<c t="s"><v>7</v></c>)"), HasSubstr("a text is missing"));
  EXPECT_THAT(with_row(R"(<c r="ZZZZ6"><v>7</v></c>)"), HasSubstr("outside the sheet"));
  EXPECT_THAT(with_row(R"(<c r="B6" s="1"><v>43893</v></c><c r="D6"><f>D5*2</f></c>)"),
              HasSubstr("f.csv:6:4: '=D5*2'"));
  EXPECT_THAT(refusal(workbook({{"Data", two_days}}).substr(0, 300)), HasSubstr("damaged"));
  EXPECT_THAT(refusal(zipped({{"a.csv", "t,n"}})), HasSubstr("not an xlsx workbook"));
}

std::string refusal_with(const std::string& part, std::string text, const std::string& rows = "") {
  return refusal(workbook({{"Data", two_days + rows}}, "", {{part, std::move(text)}}));
}

TEST(Workbook, RefusesWhatUnpacksPastTheLimits) {
  EXPECT_THAT(refusal_with("padding", std::string(limits::bytes_at_any_growth, ' ')),
              HasSubstr("limit of 100 times its size"));
  EXPECT_THAT(refusal_with("xl/styles.xml", std::string(limits::whole_part_bytes + 1, ' ')),
              HasSubstr("xl/styles.xml unpacks to more than the limit of 32 MB"));
  const std::string long_row = "<row>" + std::string(2 * limits::row_bytes, ' ') + "</row>";
  EXPECT_THAT(refusal(workbook({{"Data", long_row}})), HasSubstr("longer than the limit of 4 MB"));
}

TEST(Workbook, RefusesAPartByTheSizeThatItDeclares) {
  // Noise does not pack, so it makes the file large enough to pass the limit on growth.
  std::string noise(limits::sheet_bytes / limits::growth + (1 << 20), ' ');
  Random random(1);
  for (char& byte : noise) byte = static_cast<char>(static_cast<int>(256 * random.uniform()));
  const std::string honest = workbook({{"Data", two_days}}, "", {{"noise", noise}});
  const auto declaring = [&](const std::string& part, std::size_t size) {
    constexpr std::size_t size_before_name = 22;  // In the directory that ends a zip file.
    std::string bytes = honest;
    const std::size_t field = bytes.rfind(part) - size_before_name;
    for (std::size_t i = 0; i < 4; ++i) bytes[field + i] = static_cast<char>(size >> 8 * i);
    return refusal(bytes);
  };
  EXPECT_THAT(declaring("xl/Data.xml", limits::sheet_bytes + 1),
              HasSubstr("xl/Data.xml unpacks to more than the limit of 1024 MB"));
  EXPECT_THAT(declaring("xl/sharedStrings.xml", limits::texts_bytes + 1),
              HasSubstr("xl/sharedStrings.xml unpacks to more than the limit of 128 MB"));
}

TEST(Workbook, CountsASharedTextEachTimeThatItIsUsed) {
  const std::string texts =
      fmt::format("<sst><si><t>day</t></si><si><t>n</t></si><si><t>{}</t></si></sst>",
                  std::string(3 << 20, 'x'));
  const std::string use = R"(<c t="s"><v>2</v></c>)";
  EXPECT_THAT(refusal_with("xl/sharedStrings.xml", texts, "<row>" + use + use + "</row>"),
              HasSubstr("row 6 is longer than the limit of 4 MB"));
  std::string many;
  for (int i = 0; i < 400; ++i) many += "<row>" + use + "</row>";
  EXPECT_THAT(refusal_with("xl/sharedStrings.xml", texts, many), HasSubstr("limit of 1024 MB"));
}

TEST(Workbook, RefusesTooManySheetsAndSheetsThatAreOne) {
  const auto with_sheets = [](std::size_t count) {
    std::string list;
    for (std::size_t i = 0; i < count; ++i)
      list += fmt::format(R"(<sheet name="{}" r:id="Data"/>)", i);
    return refusal_with("xl/workbook.xml", "<workbook><sheets>" + list + "</sheets></workbook>");
  };
  EXPECT_THAT(with_sheets(2), HasSubstr("share one part"));
  EXPECT_THAT(with_sheets(limits::sheets + 1), HasSubstr("limit of 1000 sheets"));
}

struct Published {
  std::string file;
  SeriesOptions options;
};

TEST(Published, LayoutsOfOneSourceAgree) {
  const std::vector<Condition> india = {{"countriesAndTerritories", "India"}};
  const std::vector<std::pair<Published, Published>> pairs = {
      {{"case_time_series_resaved.csv", {.time = "Date", .columns = {"Total Deceased"}}},
       {"case_time_series_resaved.csv", {.time = "Date_YMD", .columns = {"Total Deceased"}}}},
      {{"case_time_series_2020_no_year.csv", {.columns = {"Daily Confirmed"}, .year = 2020}},
       {"case_time_series_2020_no_year.csv",
        {.columns = {"Total Confirmed"}, .year = 2020, .difference_all = true}}},
      {{"ecdc_worldwide.xlsx", {.columns = {"day"}, .where = india}},
       {"ecdc_semicolon_india_spain.csv", {.columns = {"day"}, .where = india}}},
      {{"ecdc_india_italy_spain.csv", {.columns = {"cases"}, .where = india}},
       {"owid-covid-data_india.csv", {.columns = {"new_cases"}}}},
      {{"WHO-COVID-19-global-data_india.csv", {.columns = {"New_cases"}}},
       {"WHO-COVID-19-global-data_india.csv",
        {.columns = {"Cumulative_cases"}, .difference_all = true}}}};
  for (const auto& [one, other] : pairs) {
    if (!test::data_file(one.file) || !test::data_file(other.file)) GTEST_SKIP() << one.file;
    const Series a = read_series(Input::file(*test::data_file(one.file)), one.options);
    const Series b = read_series(Input::file(*test::data_file(other.file)), other.options);
    ASSERT_GT(a.times.size(), 90) << one.file;
    for (std::size_t i = 1; i < a.times.size(); ++i) {
      ASSERT_EQ(a.times[i], b.times.at(i)) << one.file;
      ASSERT_EQ(a.columns[0].values[i], b.columns[0].values[i])
          << one.file << " " << a.time_text(i);
    }
  }
}

TEST(Published, DatesAcrossTheHeaderAreDaily) {
  const auto path = test::data_file("jhu_time_series_covid19_confirmed_global.csv");
  if (!path) GTEST_SKIP();
  const Series series =
      read_series(Input::file(*path), {.where = {{"Country/Region", "Korea, South"}}});
  EXPECT_EQ(series.time_text(0), "2020-01-22");
  EXPECT_EQ(series.times.back() - series.times.front() + 1, series.times.size());
}

TEST(Published, ContactsAndPopulationsAreGrids) {
  const auto contacts = test::data_file("prem2017_india_all_locations.csv");
  const auto people = test::data_file("India-2019.csv");
  if (!contacts || !people) GTEST_SKIP();
  const Grid matrix = read_grid(Input::file(*contacts));
  EXPECT_EQ(std::pair(matrix.rows, matrix.columns), (std::pair<std::size_t, std::size_t>(16, 16)));
  const Grid pyramid = read_grid(Input::file(*people));
  EXPECT_EQ(pyramid.row_labels.size(), 21);
  EXPECT_THAT(pyramid.column_labels, ElementsAre("M", "F"));
}

}  // namespace
}  // namespace episteer::table
