// Whole tables of text: series, records and grids.

#include <cstdlib>

#include "reading.hpp"
#include "table/grid.hpp"
#include "table/limits.hpp"
#include "table/records.hpp"

namespace episteer::table {
namespace {

constexpr std::string_view regions =
    "date,region,cases\n2020-03-01,North,1\n2020-03-01,Côte Sud,10\n"
    "2020-03-02,North,3\n2020-03-02,Côte Sud,30\n";

TEST(Series, IsTheSameHoweverTheFileIsLaidOut) {
  for (const char* bytes : {
           "date,cases\n2020-03-01,1.5\n2020-03-02,2",
           "date;cases\r\n2020-03-01;1,5\r\n2020-03-02;2\r\n;\r\n",
           "date\tcases\n2020-03-02\t2\n\n2020-03-01\t1.5\n",
           "# date  cases\n  2020-03-01   1.5 \n2020-03-02\t2\n",
           "\"date\" \"cases\"\n\"1\" 2020-03-01 1.5\n\"2\" 2020-03-02 2\n",
           "| date | cases |\n|---|---|\n| 2020-03-01 | 1.5 |\n| 2020-03-02 | 2 |\n",
           "sep=:\ndate:cases\n2020-03-01:1.5\n2020-03-02:2\n",
           " DATE , \"Cases\" ,\n2020-03-01, \"1.5\",\n2020-03-02,\u00A02,\n",
           ",date,cases\n0,2020-03-01,1.5\n1,2020-03-02,2\n",
           "Cases, by day\n\ndate,cases\n2020-03-01,1.5\n2020-03-02,2\nSource: a, b, c\n",
           "Source,WHO\nExported,2024-01-01\ndate,cases\n2020-03-01,1.5\n2020-03-02,2\n",
           "For,2020-03-01,2020-03-31\nAll,5,6\ndate,cases\n2020-03-01,1.5\n2020-03-02,2\n",
           "date,cases\n(day),(people)\n2020-03-01,1.5\n2020-03-02,2\nTotal,3.5\n",
           "date,cases\n2020-03-01,1.5\ndate,cases\n#2020-03-09,7\n2020-03-02,2\n",
           "When,Counts,\ndate,cases,deaths\n2020-03-01,1.5,0\n2020-03-02,2,0\n",
           "cases,note,date\n1.5,\"two\nlines, \"\"x\"\"\",2020-03-01\n2,5\" of rain,2020-03-02\n",
           "date,2020-03-01,2020-03-02\ndeaths,0,1\ncases,1.5,2\n",
       }) {
    SCOPED_TRACE(bytes);
    EXPECT_NO_THROW(EXPECT_EQ(rows(bytes, {.columns = {"cases"}}), "2020-03-01,1.5|2020-03-02,2"));
  }
}

TEST(Series, KeepsEachValueAtItsOwnDateAndCountsWhatIsLeftOut) {
  const std::string bytes = "date,n\n2020-03-12,5\n2020-03-08,NA\n,9\n2020-03-05,\n2020-03-01,1\n";
  EXPECT_EQ(rows(bytes), "2020-03-01,1|2020-03-05,|2020-03-08,|2020-03-12,5");
  EXPECT_THAT(read_series(text(bytes)).lines, ElementsAre(6, 5, 3, 2));
  EXPECT_THAT(notes(bytes), AllOf(HasSubstr("1 row (line 4) with no date"),
                                  HasSubstr("2 empty cells"), HasSubstr("from 3 to 4 days apart")));
  EXPECT_EQ(notes("date,n\n2020-03-01,1\n2020-03-02,2\n"), "");
}

TEST(Series, FindsTheTimeOrAsksForIt) {
  EXPECT_EQ(rows("n,Time (days)\n5,0.5\n7,0\n"), "0,7|0.5,5");
  EXPECT_EQ(rows("0 5\n2 7\n"), "0,5|2,7");
  EXPECT_EQ(rows("day,2019,2020\n1,5,6\n2,7,8\n"), "1,5,6|2,7,8");
  EXPECT_EQ(rows("at,day,n\na,1,5\na,2,7\nTotal,3,12\n"), "1,5|2,7");
  EXPECT_EQ(rows("dateRep,day,month,year\n43891,1,3,2020\n"), "2020-03-01,1,3,2020");
  EXPECT_THAT(read_header(text("name,n\nPlan 1,5\nPlan 2,6\n")), ElementsAre("name", "n"));
  EXPECT_THAT(notes("week,n\n1,5\n2,7\n"), HasSubstr("count weeks"));
  EXPECT_THAT(refusal("cases,deaths\n1,0\n5,0\n7,1\n"), HasSubstr("--time"));
  const std::string two = "onset,report,n\n2020-03-01,2020-03-04,1\n";
  EXPECT_THAT(refusal(two), AllOf(HasSubstr("different dates"), HasSubstr("--time onset")));
  EXPECT_EQ(rows(two, {.time = "Report"}), "2020-03-04,1");
}

TEST(Series, NamesColumns) {
  EXPECT_THAT(
      read_header(text("Title\nDate,Cases,,Deaths,\n,new,all,new,all\n2020-03-01,1,2,3,4\n")),
      ElementsAre("Date", "Cases new", "Cases all", "Deaths new", "Deaths all"));
  EXPECT_EQ(rows("t,i,I\n0,1,2\n", {.columns = {"I", "i"}}), "0,2,1");
  EXPECT_THAT(refusal(regions, {.columns = {"casse"}}), HasSubstr("did you mean 'cases'?"));
  EXPECT_THAT(refusal("t,n,n\n0,1,2\n", {.columns = {"n"}}), HasSubstr("both called 'n'"));
}

TEST(Series, NeverAddsUpRowsUnasked) {
  EXPECT_THAT(refusal(regions), AllOf(HasSubstr("lines 2 and 3 are both for 2020-03-01"),
                                      HasSubstr("--where region=North"), HasSubstr("--sum")));
  EXPECT_THAT(refusal(regions, {.format = {.spelling = Spelling::model_file}}),
              AllOf(HasSubstr(R"(where = { "region" = "North" })"), HasSubstr("sum = true")));
  EXPECT_EQ(rows(regions, {.sum = true}), "2020-03-01,11|2020-03-02,33");
  EXPECT_THAT(refusal("t,at,n\n0,a,1\n0,Total,3\n0,b,2\n", {.sum = true}), HasSubstr("twice"));
  EXPECT_THAT(notes("t,at,n\n0,a,1\n0,b,\n1,a,2\n", {.sum = true}),
              AllOf(HasSubstr("from 1 to 2 rows"), HasSubstr("passed over in 1 sum")));
}

TEST(Series, KeepsTheRowsAskedFor) {
  EXPECT_EQ(rows(regions, {.where = {{"Region", "cote_sud"}}}), "2020-03-01,10|2020-03-02,30");
  EXPECT_EQ(rows(regions, {.where = {{"region", "North"}, {"region", "Côte Sud"}}, .sum = true}),
            "2020-03-01,11|2020-03-02,33");
  EXPECT_THAT(refusal(regions, {.where = {{"region", "North"}, {"region", "Nort"}}}),
              HasSubstr("did you mean 'North'?"));
  EXPECT_THAT(refusal(regions, {.where = {{"region", "North"}, {"cases", "10"}}}),
              HasSubstr("at once"));
  EXPECT_THAT(notes("t,at,n\n0,a,1\n1,,2\n", {.where = {{"at", "a"}}}),
              HasSubstr("1 row (line 3) with nothing in 'at'"));
}

TEST(Series, DifferencesRunningTotals) {
  const std::string totals = "t,a,b\n3,9,4\n2,,3\n1,5,2\n0,2,1\n4,8,5\n";
  EXPECT_EQ(rows(totals, {.difference = {"A"}}), "0,,1|1,3,2|2,,3|3,,4|4,-1,5");
  EXPECT_THAT(notes(totals, {.difference = {"a"}}), HasSubstr("falls in 1 row (line 6)"));
  EXPECT_EQ(rows(regions, {.difference_all = true, .sum = true}), "2020-03-01,|2020-03-02,22");
  EXPECT_THAT(refusal(totals, {.difference = {"c"}}), HasSubstr("no column 'c'"));
}

TEST(Series, ReadsDatesAcrossTheHeader) {
  const std::string wide =
      "State,Country,Lat,1/22/20,1/23/20\nA,X,1.5,1,2\nB,X,2.5,10,20\n,Y,3.5,5,6\n";
  EXPECT_THAT(read_header(text(wide)), ElementsAre("date", "value"));
  EXPECT_EQ(rows(wide, {.where = {{"Country", "Y"}}}), "2020-01-22,5|2020-01-23,6");
  EXPECT_EQ(rows(wide, {.where = {{"Country", "X"}}, .sum = true}), "2020-01-22,11|2020-01-23,22");
  EXPECT_THAT(refusal(wide), HasSubstr("--where State=A"));
  EXPECT_THAT(refusal("x,1/22/20,1/32/20,1/24/20\na,1,2,3\n"),
              HasSubstr("'1/32/20' is not a date"));
}

TEST(Series, RefusesRowsThatDoNotLineUp) {
  for (const char* bytes :
       {"day,n\n1,900\n2,1,200\n", "day,n,note\n1,900,\n2,1,200,\n", "day a b\n1 2 3\n2 4\n"}) {
    EXPECT_THAT(refusal(bytes), AllOf(HasSubstr("f.csv:3:"), HasSubstr("but the header has")))
        << bytes;
  }
  EXPECT_THAT(notes("day,a,b\n1,2,3\n2,4\n"), HasSubstr("1 row (line 3) shorter"));
}

TEST(Series, SaysWhatAFileIsWhenItIsNoTable) {
  EXPECT_THAT(refusal(" \n"), HasSubstr("empty"));
  EXPECT_THAT(refusal("date,cases\n"), HasSubstr("no rows"));
  EXPECT_THAT(refusal("date\n2020-03-01\n"), HasSubstr("no column of numbers"));
  EXPECT_THAT(refusal("\n<!DOCTYPE html>"), HasSubstr("web page"));
  EXPECT_THAT(refusal("\xD0\xCF\x11\xE0"), HasSubstr("save it as xlsx"));
  EXPECT_THAT(refusal(std::string(100, '\1')), HasSubstr("not a table of text"));
  EXPECT_THAT(test::input_error([] { read_series(Input::file("/")); }), HasSubstr("cannot read"));
}

TEST(Series, RefusesWhatIsPastTheLimits) {
  EXPECT_THAT(refusal("t,n\n0,\"" + std::string(2 * limits::row_bytes, 'x')),
              HasSubstr("f.csv:2:1: this row is longer"));
  EXPECT_THAT(refusal("t,n\n0,1" + std::string(limits::columns, ',')), HasSubstr("20000 columns"));
  std::string across = "place,2020-01-01,2020-01-02\n";
  for (std::size_t i = 0; i <= limits::columns; ++i) across += "p" + std::to_string(i) + ",1,2\n";
  EXPECT_THAT(refusal(across), HasSubstr("limit of 20000 series"));
  EXPECT_EQ(rows(across, {.sum = true}), "2020-01-01,20001|2020-01-02,40002");
}

TEST(Series, KeepsOnlySoManyCells) {
  constexpr std::size_t width = 1000;
  std::string bytes = "t";
  std::string ones;
  for (std::size_t i = 1; i < width; ++i) {
    bytes += ",c" + std::to_string(i);
    ones += ",1";
  }
  for (std::size_t t = 0; t <= limits::kept_cells / width; ++t)
    bytes += "\n" + std::to_string(t) + ones;
  EXPECT_THAT(refusal(bytes), AllOf(HasSubstr("limit of 20000000 cells"), HasSubstr("--where")));
  EXPECT_THAT(test::input_error([&] { read_grid(text(bytes)); }),
              HasSubstr("limit of 1000000 cells"));
}

TEST(Input, IsLookedForBesideTheModelThenInTheDataFolders) {
  const test::Folder model;
  const test::Folder data;
  const char* listed = std::getenv("EPISTEER_DATA");
  const std::string before = listed == nullptr ? "" : listed;
  setenv("EPISTEER_DATA", ("/nowhere:" + data.path()).c_str(), 1);
  EXPECT_FALSE(locate("a.csv", model.path()));
  const std::string far = data.write("a.csv", "");
  EXPECT_EQ(locate("a.csv", model.path()), far);
  const std::string near = model.write("a.csv", "");
  EXPECT_EQ(locate("a.csv", model.path()), near);
  setenv("EPISTEER_DATA", before.c_str(), 1);
}

TEST(Records, HoldTextAndNumbers) {
  const RecordOptions options{{}, {"strategy"}, {"cost", "effect"}};
  const Records records =
      read_records(text("Effect,Strategy,Cost\n100,Plan 1,200\n3,none,\"$1,200.5\"\n"), options);
  ASSERT_EQ(records.rows.size(), 2);
  EXPECT_THAT(records.rows[1].texts, ElementsAre("none"));
  EXPECT_THAT(records.rows[1].numbers, ElementsAre(1200.5, 3));
  EXPECT_EQ(records.rows[1].line, 3);
  EXPECT_EQ(read_records(text("strategy,cost,effect\nPlan 1,100,200\nall,300,400\nTotal,400,600\n"),
                         options)
                .rows.size(),
            2);
  for (const char* first : {"none,-,-", "none,,0", "none,free,0"}) {
    const std::string bytes = std::string("strategy,cost,effect\n") + first + "\na,1,2\nb,3,4\n";
    EXPECT_THAT(test::input_error([&] { read_records(text(bytes), options); }),
                HasSubstr("f.csv:2:6"))
        << first;
  }
}

TEST(Grid, IsTheSameWithOrWithoutLabels) {
  for (const char* bytes :
       {"1.5,2\n3,4\n", "1,5;2\n3;4\n", "# contacts\n1.5 2\n3 4\n", "X1,X2\n1.5,2\n3,4\n",
        "0,1\n1.5,2\n3,4\n", ",0,1\n0,1.5,2\n1,3,4\n", "\"\",\"a\",\"b\"\n\"1\",1.5,2\n\"2\",3,4\n",
        "a b\n1 1.5 2\n2 3 4\n", "age,0,5+\n0,1.5,2\n5+,3,4\n", "0-4,1.5,2\n5-9,3,4\n",
        "Contacts,,\n,a,b\na,1.5,2\nb,3,4\nSource: a survey\n", ",,1.5,2,\n,,3,4,\n"}) {
    SCOPED_TRACE(bytes);
    const Grid grid = read_grid(text(bytes));
    EXPECT_EQ(grid.rows, 2);
    EXPECT_THAT(grid.values, ElementsAre(1.5, 2, 3, 4));
  }
}

TEST(Grid, KeepsLabelsAndLeavesOutATotal) {
  const Grid grid = read_grid(text("Age,M,F\n0-4,10,20\n5+,30,40\nTotal,40,60\n"));
  EXPECT_THAT(grid.row_labels, ElementsAre("0-4", "5+"));
  EXPECT_THAT(grid.column_labels, ElementsAre("M", "F"));
  EXPECT_THAT(grid.values, ElementsAre(10, 20, 30, 40));
  EXPECT_THAT(read_grid(text("people\n5\n6\n")).values, ElementsAre(5, 6));
  EXPECT_THAT(read_grid(text("5,6\n")).values, ElementsAre(5, 6));
}

TEST(Grid, RefusesHoles) {
  for (const char* bytes :
       {"1,2\n3\n", "1,2\n3,\n", "1,2\n3,x\n", "1,2\nx,4\n", "a,1,2\nb,NA,NA\nc,3,4\n"}) {
    EXPECT_THAT(test::input_error([&] { read_grid(text(bytes)); }), HasSubstr("f.csv:2:")) << bytes;
  }
}

}  // namespace
}  // namespace episteer::table
