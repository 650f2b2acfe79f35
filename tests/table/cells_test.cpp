// Single cells and columns: encodings, numbers, dates and writing.

#include <bit>
#include <cmath>

#include "base/random.hpp"
#include "reading.hpp"
#include "table/cells/number.hpp"
#include "table/io/csv_writer.hpp"
#include "table/io/encoding.hpp"
#include "table/records.hpp"

namespace episteer::table {
namespace {

using namespace std::string_literals;

/// A table with these dates and the values 1, 2, 3...
std::string dated(const std::vector<std::string>& dates) {
  CsvWriter csv;
  csv.text("date").text("n").end_row();
  for (std::size_t i = 0; i < dates.size(); ++i) csv.text(dates[i]).number(i + 1.0).end_row();
  return csv.take();
}

TEST(Encoding, GivesTheSameTextHoweverItWasSaved) {
  for (const std::string& bytes :
       {"é=1\n"s, "\xEF\xBB\xBFé=1\r\n"s, "\xE9=1\r"s, "\xFF\xFE\xE9\0=\0\x31\0\r\0\n\0"s,
        "\xFE\xFF\0\xE9\0=\0\x31\0\n"s, "\xE9\0=\0\x31\0\n\0"s, "\0\xE9\0=\0\x31\0\n"s,
        "\xFF\xFE\0\0\xE9\0\0\0=\0\0\0\x31\0\0\0\n\0\0\0"s}) {
    EXPECT_EQ(to_utf8(bytes), "é=1\n") << testing::PrintToString(bytes);
  }
  EXPECT_EQ(to_utf8("β \x80 \x81"), "β € \uFFFD");
  EXPECT_EQ(to_utf8(""), "");
}

TEST(Encoding, DoesNotDependOnWhereBlocksEnd) {
  for (const std::string& bytes : {"abcdβ\r\n数😀\xE9\r\r\nz"s,
                                   "\xFF\xFE"
                                   "a\0\x3D\xD8\x00\xDE\r\0\n\0b\0"s}) {
    for (std::size_t cut = 4; cut < bytes.size(); ++cut) {
      Decoder decoder;
      std::string decoded;
      decoder.decode(bytes.substr(0, cut), false, decoded);
      decoder.decode(bytes.substr(cut), true, decoded);
      EXPECT_EQ(decoded, to_utf8(bytes)) << cut;
    }
  }
}

TEST(Encoding, AsksForAnotherCodePageWhenANameIsNotFound) {
  const std::string moscow = "day,city,n\n1,\xCC\xEE\xF1\xEA\xE2\xE0,5\n1,Tver,6\n";
  SeriesOptions options{.where = {{"city", "москва"}}};
  EXPECT_THAT(refusal(moscow, options), HasSubstr("--encoding"));
  options.format.encoding = "windows-1251";
  EXPECT_EQ(rows(moscow, options), "1,5");
  options.format.encoding = "klingon";
  EXPECT_THAT(refusal(moscow, options), HasSubstr("unknown encoding 'klingon'"));
}

TEST(Numbers, ReadAsMeant) {
  const std::vector<std::pair<std::string, double>> cases = {{"1,23,456", 123456},
                                                             {"123.456,7", 123456.7},
                                                             {"1,234,567.5", 1234567.5},
                                                             {"1 234,5", 1234.5},
                                                             {"1\u202F234", 1234},
                                                             {"1'234.5", 1234.5},
                                                             {"0,123", 0.123},
                                                             {"1234.567", 1234.567},
                                                             {"−45", -45},
                                                             {"+1,5E3", 1500},
                                                             {".5", 0.5},
                                                             {"1e-400", 0},
                                                             {"１２", 12},
                                                             {"१२३", 123},
                                                             {"-$1,200.50", -1200.5},
                                                             {"12.5 %", 0.125}};
  for (const auto& [cell, value] : cases) {
    const Series series = read_series(text("day;n\n1;" + cell + "\n"));
    EXPECT_EQ(series.columns[0].values[0], value) << cell;
  }
  for (const char* cell : {"inf", "1e999", "0x10", "1,2,3", "12 5", "1-2", "--1", "5 cases", "1e",
                           "<5", "1.2.3", "1,234 567"}) {
    EXPECT_FALSE(parse_number(cell).is_number()) << cell;
  }
}

TEST(Numbers, TakeTheirMarkFromTheColumnThenFromTheFile) {
  EXPECT_EQ(rows("day;n\n1;123,456\n2;1,23,456\n"), "1,123456|2,123456");
  EXPECT_EQ(rows("day;n\n1;123,456\n2;123.456,7\n"), "1,123.456|2,123456.7");
  EXPECT_EQ(rows("day;n;rate\n1;1.234;0,5\n"), "1,1234,0.5");
  EXPECT_EQ(rows("day,n\n1,1.234\n"), "1,1.234");
  EXPECT_EQ(rows("day,n\n1,\"123,456\"\n"), "1,123456");
  EXPECT_THAT(notes("day,n\n1,\"123,456\"\n"), HasSubstr("as 123456; --decimal ,"));
}

TEST(Numbers, InDoubtAskForTheDecimalMark) {
  for (const char* bytes : {"day;n\n1;123,456\n", "day;n\n1;1.234\n", "day\tn\n1\t900\n2\t1.631\n",
                            "day,n\n1,900\n2,1.630\n", "day,n\n1,\"1,234\"\n2,5678\n",
                            "day;n\n1;0.5\n2;0,5\n3;1,234\n"}) {
    EXPECT_THAT(refusal(bytes), AllOf(HasSubstr("is ambiguous"), HasSubstr("--decimal"))) << bytes;
  }
  EXPECT_EQ(rows("day;n\n1;123,456\n", {.format = {.decimal = ","}}), "1,123.456");
  EXPECT_EQ(rows("day;n\n1;123,456\n", {.format = {.decimal = "."}}), "1,123456");
  EXPECT_THAT(refusal("day;n\n1;0.5\n", {.format = {.decimal = ","}}), HasSubstr("not a number"));
}

TEST(Numbers, TextAmongThemIsPointedAt) {
  EXPECT_EQ(refusal("day,n\n1,5\n2,about 6\n3,7\n"),
            "f.csv:3:3: 'about 6' in 'n' is not a number\n    2,about 6\n      ^\n"
            "  hint: correct the cell, or empty it");
  EXPECT_THAT(refusal("day,n\n1,about 5\n2,6\n3,7\n"), HasSubstr("f.csv:2:3"));
}

TEST(Dates, ReadInTheUsualSpellings) {
  for (const char* date : {"2020-03-25",
                           "2020/3/25",
                           "25/03/2020",
                           "3/25/2020",
                           "25.03.2020",
                           "25-03-20",
                           "3/25/20",
                           "25 March 2020",
                           "25-Mar-20",
                           "25MAR2020",
                           "March 25th, 2020",
                           "Wed, 25 Mar 2020",
                           "25. März 2020",
                           "25 de marzo de 2020",
                           "2020年3月25日",
                           "2020-03-25T23:59:00+05:30",
                           "2020-03-25 00:00:00",
                           "3/25/2020 5:00 PM",
                           "20200325",
                           "43915",
                           "43915.75",
                           "1585094400",
                           "1585094400000"}) {
    EXPECT_EQ(rows(dated({date})), "2020-03-25,1") << date;
  }
  EXPECT_EQ(rows("year,month,day,n\n2020,3,25,1\n"), "2020-03-25,1");
}

TEST(Dates, OfMonthsAndWeeksAreTheirFirstDays) {
  for (const auto& months : std::vector<std::vector<std::string>>{
           {"2020-01", "2020-02"}, {"Jan 2020", "Feb 2020"}, {"Jan-20", "Feb-20"}}) {
    EXPECT_EQ(rows(dated(months)), "2020-01-01,1|2020-02-01,2") << months[0];
  }
  EXPECT_EQ(rows(dated({"2020-W01", "2020-W53"})), "2019-12-30,1|2020-12-28,2");
  EXPECT_THAT(notes(dated({"2020-W01"})), HasSubstr("by its first day"));
}

TEST(Dates, CalendarYearsAreKnownByTheirHeading) {
  EXPECT_EQ(rows("Year,n\n1665,1\n1666,2\n"), "1665-01-01,1|1666-01-01,2");
  EXPECT_EQ(rows("Año,n\n2010,1\n2011,2\n"), "2010-01-01,1|2011-01-01,2");
  EXPECT_EQ(rows("Year,n\n0,1\n1,2\n"), "0,1|1,2");
  EXPECT_EQ(rows("time (days),n\n2010,1\n2011,2\n"), "2010,1|2011,2");
  EXPECT_THAT(refusal("t,n\n2010,1\n2011,2\n"), HasSubstr("--time-unit year or --time-unit day"));
  EXPECT_THAT(refusal("2010,1\n2010.5,2\n"), HasSubstr("calendar years or days"));
  EXPECT_EQ(rows("year,n\n2010,1\n2010.2,2\n"), "2010-01-01,1|2010-03-15,2");
}

TEST(Dates, OneCellSettlesTheOrderOfAll) {
  EXPECT_EQ(rows(dated({"01/02/2020", "13/02/2020"})), "2020-02-01,1|2020-02-13,2");
  EXPECT_EQ(rows(dated({"01/02/20", "01/13/20"})), "2020-01-02,1|2020-01-13,2");
  EXPECT_EQ(rows("date,at,n\n01/02/2020,a,1\n13/02/2020,b,2\n", {.where = {{"at", "a"}}}),
            "2020-02-01,1");
}

TEST(Dates, ThatReadBothWaysAreSettledOnlyByEvenSpacing) {
  const std::string weekly = dated({"05/01/2020", "02/02/2020", "01/03/2020"});
  EXPECT_EQ(rows(weekly), "2020-01-05,1|2020-02-02,2|2020-03-01,3");
  EXPECT_THAT(notes(weekly), HasSubstr("read day first"));

  const std::string monthly = dated({"01/01/2020", "01/02/2020", "01/03/2020"});
  EXPECT_THAT(refusal(monthly), HasSubstr("--date-order dmy for 2020-02-01"));
  EXPECT_THAT(refusal(monthly, {.format = {.spelling = Spelling::model_file}}),
              HasSubstr("date_order = \"dmy\""));
  EXPECT_EQ(rows(monthly, {.date_order = "mdy"}), "2020-01-01,1|2020-01-02,2|2020-01-03,3");
  EXPECT_THAT(refusal(dated({"01/02/2020", "02/02/2020", "07/02/2020"})), HasSubstr("ambiguous"));
  EXPECT_THAT(refusal(dated({"20-03-14", "20-03-15", "20-03-16"})), HasSubstr("year first"));
}

TEST(Dates, ThatCannotBeRightAreRefused) {
  EXPECT_THAT(refusal(dated({"13/02/2020", "02/14/2020"})),
              HasSubstr("another order than '13/02/2020' on line 2"));
  EXPECT_THAT(refusal(dated({"2021-02-28", "2021-02-29", "2021-03-01"})),
              HasSubstr("f.csv:3:1: '2021-02-29' is not a date"));
  EXPECT_THAT(refusal(dated({"13/02/2020"}), {.date_order = "mdy"}), HasSubstr("not a date with"));
  EXPECT_THAT(refusal(dated({"2020-11-02", "2020-12-02", "13/02/2020", "14/02/2020"})),
              HasSubstr("swapped by a spreadsheet"));
}

TEST(Dates, WithoutAYearNeedOneAndRollOver) {
  const std::string winter = dated({"30 December", "31 December", "1 January"});
  EXPECT_THAT(refusal(winter), HasSubstr("--year"));
  EXPECT_EQ(rows(winter, {.year = 2020}), "2020-12-30,1|2020-12-31,2|2021-01-01,3");
  EXPECT_EQ(rows(dated({"Jan 1", "Dec 31"}), {.year = 2020}), "2020-12-31,2|2021-01-01,1");
  EXPECT_THAT(refusal(dated({"28 Feb", "29 Feb"}), {.year = 2021}), HasSubstr("year 2021"));
  EXPECT_THAT(refusal(dated({"1 Jan", "1 Nov", "1 Feb"}), {.year = 2021}), HasSubstr("order"));
}

TEST(CsvWriter, QuotesTextAndDisarmsFormulas) {
  CsvWriter csv;
  csv.text("a,b").text("say \"hi\"").text("=1+1").text("-5").text("@x").end_row();
  csv.number(0.1).number(NAN).number(-0.0).number(1247185021).number(1e-300).end_row();
  EXPECT_EQ(csv.take(), "\"a,b\",\"say \"\"hi\"\"\",'=1+1,-5,'@x\n0.1,,0,1247185021,1e-300\n");
}

TEST(CsvWriter, WritesWhatReadsBackExactly) {
  Random random(1);
  const std::vector<std::string> names = {"=1+1", "a\nb", "\"", "x;y,z", "数据"};
  std::vector<double> numbers;
  CsvWriter csv;
  csv.text("name").text("x").end_row();
  while (numbers.size() < 20'000) {  // Several blocks, so that rows straddle their ends.
    const double x = numbers.size() % 2 == 0 ? std::bit_cast<double>(random()) : random.normal();
    if (!std::isfinite(x)) continue;
    csv.text(names[numbers.size() % names.size()]).number(x).end_row();
    numbers.push_back(x);
  }
  const std::vector<Record> read = read_records(text(csv.take()), {{}, {"name"}, {"x"}}).rows;
  ASSERT_EQ(read.size(), numbers.size());
  for (std::size_t i = 0; i < read.size(); ++i) {
    ASSERT_EQ(read[i].texts[0], names[i % names.size()]);
    ASSERT_EQ(read[i].numbers[0], numbers[i]);
  }
}

}  // namespace
}  // namespace episteer::table
