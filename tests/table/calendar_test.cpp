// Times as surveillance systems write them: weeks, months, years and seasons.

#include "reading.hpp"
#include "table/cells/written_period.hpp"
#include "table/grid.hpp"

namespace episteer::table {
namespace {

using testing::IsEmpty;

/// A file from its lines, which '|' parts.
std::string csv(std::string lines) {
  std::ranges::replace(lines, '|', '\n');
  return lines + '\n';
}

std::string warnings(std::string_view bytes, const SeriesOptions& options = {}) {
  return join(read_series(text(bytes), options).warnings, " ");
}

void expect_all(std::initializer_list<const char*> files, std::string_view expected,
                const SeriesOptions& options = {.columns = {"n"}}) {
  for (const char* lines : files) {
    SCOPED_TRACE(lines);
    EXPECT_NO_THROW(EXPECT_EQ(rows(csv(lines), options), expected));
  }
}

TEST(Weeks, FollowEachOtherWithoutAGapInBothSystems) {
  for (const auto& [system, first] :
       {std::pair{Weeks::iso, "1900-01-01"}, {Weeks::cdc, "1899-12-31"}}) {
    Date next = *Date::from_iso(first);
    for (int year = 1900; year < 2100; ++year) {
      const int into_week = *Date::from({year, 1, 4}) - next;
      ASSERT_TRUE(into_week >= 0 && into_week < 7) << year;
      for (int week = 1; first_day_of_week(year, week, system); ++week, next = next + 7) {
        ASSERT_EQ(first_day_of_week(year, week, system), next);
      }
    }
  }
}

TEST(Weeks, AreTheSameHoweverTheyAreWritten) {
  expect_all({"week,n|2019-W52,1|2020-W01,2|2020-W02,3",
              "year_week,n|2019-52,1|2020-01,2|2020-02,3",
              "week,n|2019_52,1|2020_01,2|2020_02,3",
              "week,n|2019w52,1|2020w1,2|2020w2,3",
              "epiweek,n|201952,1|202001,2|202002,3",
              "week,n|202002,3|202001,2|201952,1",
              "week,n|2019.52,1|2020.01,2|2020.02,3",
              "SE,n|201952,1|202001,2|202002,3",
              "semaine,n|2019-S52,1|2020-S01,2|2020-S02,3",
              "Current MMWR Year,Week,n|2019,W52,1|2020,W1,2|2020,W2,3",
              "x,n|KW 52/2019,1|KW 1/2020,2|KW 2/2020,3",
              "时间,n|2019年第52周,1|2020年第1周,2|2020年第2周,3",
              "REGION,YEAR,WEEK,n|National,2019,52,1|National,2020,1,2|National,2020,2,3",
              "S.No,Year,Week,n|1,2019,52,1|2,2020,1,2|3,2020,2,3",
              "Meldejahr;Kalenderwoche;n|2019;52;1|2020;1;2|2020;2;3",
              "Semana,Año,n|52,2019.0,1|1,2020.0,2|2,2020.0,3",
              "Year,Week,n|2019,52,1|2020,1,2|,2,3",
              "Updated,Year,Week,n|2024-01-01,2019,52,1|2024-01-01,2020,1,2|2024-01-01,2020,2,3",
              "at,Year,Week,n|a,2019,52,1|a,2020,1,2|a,2020,2,3|Total,6059,55,6",
              "season,week,n|2019/20,52,1|2019/20,1,2|2019/20,2,3",
              "flu_season,year_week,n|2019-2020,2019-52,1|2019-2020,2020-01,2|2019-2020,2020-02,3",
              "place,2019-W52,2020-W01,2020-W02|n,1,2,3"},
             "2019-12-23,1|2019-12-30,2|2020-01-06,3");
}

TEST(Weeks, AreToldFromMonthsByTheHeadingOrTheNumbers) {
  expect_all({"year_week,n|2020-01,1|2020-02,2", "epiweek,n|202001,1|202002,2"},
             "2019-12-30,1|2020-01-06,2");
  expect_all({"year_week,n|2020-12,1|2020-13,2", "period,n|202012,1|202013,2"},
             "2020-03-16,1|2020-03-23,2");
  EXPECT_THAT(warnings(csv("period,n|2020-12,1|2020-13,2")), HasSubstr("read as weeks"));
  EXPECT_THAT(refusal(csv("date,n|2020-12,1|2020-13,2|2021-01,3")), HasSubstr("no month 13"));
  const std::string doubtful = csv("period,n|202001,1|202002,2");
  EXPECT_THAT(refusal(doubtful), HasSubstr("--time-unit week or --time-unit month"));
  EXPECT_EQ(rows(doubtful, {.time_unit = "week"}), "2019-12-30,1|2020-01-06,2");
  EXPECT_EQ(rows(doubtful, {.time_unit = "month"}), "2020-01-01,1|2020-02-01,2");
  EXPECT_EQ(read_series(text(doubtful), {.time_unit = "week"}).unit, Unit::week);
}

TEST(Weeks, AreIsoUnlessAWeek53OrTheUserSaysOtherwise) {
  const std::string cdc = csv("epi_week,n|2014-W52,1|2014-W53,2|2015-W01,3");
  EXPECT_EQ(rows(cdc), "2014-12-21,1|2014-12-28,2|2015-01-04,3");
  EXPECT_THAT(refusal(cdc, {.weeks = "iso"}), HasSubstr("give --weeks cdc"));
  EXPECT_EQ(rows(csv("week,n|2015-W53,1")), "2015-12-28,1");
  EXPECT_THAT(notes(csv("week,n|2022-W01,1")), AllOf(HasSubstr("ISO"), HasSubstr("--weeks cdc")));
  EXPECT_EQ(rows(csv("week,n|2022-W01,1"), {.weeks = "cdc"}), "2022-01-02,1");
  EXPECT_EQ(rows(csv("MMWR Year,MMWR Week,n|2022,1,1")), "2022-01-02,1");
  EXPECT_THAT(warnings(csv("week,n|2015-W52,1|2016-W01,2")), HasSubstr("may need --weeks cdc"));
  EXPECT_THAT(refusal(csv("week,n|2021-W53,1")), HasSubstr("2021 has 52"));
  EXPECT_THAT(refusal(csv("week,n|2014-W53,1|2015-W53,1")), HasSubstr("mixes two ways"));
  EXPECT_THAT(warnings(csv("date,n|2020-03-01,1"), {.weeks = "cdc"}), HasSubstr("no effect"));
  EXPECT_EQ(rows(csv("date,n|2020-W03-2,1")), "2020-01-14,1");
}

TEST(Weeks, WithoutAYearAreNumbersUntilOneIsGiven) {
  const std::string semana =
      csv(R"("Semana epidem.";"Casos"|"Semana 01";20|"Semana 02";23|"Total";43)");
  EXPECT_EQ(rows(semana), "1,20|2,23");
  EXPECT_EQ(rows(semana, {.year = 2025}), "2024-12-30,20|2025-01-06,23");
  EXPECT_THAT(refusal(csv("Week,n|51,1|52,2|1,3")), HasSubstr("--year"));
  expect_all({"Week,n|51,1|52,2|1,3", "Week,n|1,3|52,2|51,1"},
             "2019-12-16,1|2019-12-23,2|2019-12-30,3", {.year = 2019});
  EXPECT_EQ(rows(csv("Week,n|52,1|54,2"), {.year = 2019}), "2019-12-23,1|2020-01-06,2");
  EXPECT_THAT(refusal(csv("Week,at,n|1,a,1|30,a,1|52,a,2|1,b,3|30,b,4"), {.year = 2019}),
              HasSubstr("--where at=a"));
}

TEST(Times, KnowWhatPlainNumbersCount) {
  const auto counts = [](const char* lines, const SeriesOptions& options = {}) {
    return read_series(text(csv(lines)), options).counts;
  };
  EXPECT_EQ(counts("Week,n|1,5|2,6"), Unit::week);
  EXPECT_EQ(counts("Week,1,2,3|n,5,8,13"), Unit::week);
  EXPECT_EQ(counts("Mes,n|1,5|2,6"), Unit::month);
  EXPECT_EQ(counts("Time (hours),n|0,5|6,6"), Unit::hour);
  EXPECT_EQ(counts("t,n|1,5|2,6"), std::nullopt);
  EXPECT_EQ(counts("t,n|1,5|2,6", {.time_unit = "year"}), Unit::year);
  EXPECT_EQ(counts("t,week,n|1,1,5|2,1,6|3,1,7"), std::nullopt);
  EXPECT_EQ(rows(csv("Day,n|Day 1,10|Day 2,11|Day 14,12")), "1,10|2,11|14,12");
  EXPECT_THAT(warnings(csv("S.No,n|1,5|2,6")), HasSubstr("--time-unit"));
  EXPECT_THAT(refusal(csv("date,n|2020-03-01,1"), {.time_unit = "week"}), HasSubstr("is a date"));
}

TEST(Times, ThatKeepStepWithWeeksAreNotTakenForDays) {
  for (const char* lines : {"year,week,time,n|44,2,44,1|44,4,44.038462,2|44,6,44.076923,3",
                            "year,week,time,n|44,52,44.961538,1|44,54,45,2|44,56,45.038462,3"}) {
    EXPECT_EQ(read_series(text(csv(lines))).counts, Unit::year);
    EXPECT_THAT(warnings(csv(lines)), HasSubstr("count years, not days"));
  }
  const std::string short_years = csv("year,week,n|44,2,1|45,2,2");
  EXPECT_THAT(refusal(short_years, {.time = "year,week"}), HasSubstr("--year 1944"));
  EXPECT_EQ(rows(short_years, {.time = "year,week", .year = 1944}), "1944-01-10,1|1945-01-08,2");
}

TEST(Times, InPartsAreNamedWhereTheHeadingsDoNotTell) {
  const std::string unknown = csv("yr,p,n|2020,12,1|2020,13,2");
  EXPECT_THAT(refusal(unknown), HasSubstr("--time yr,p"));
  EXPECT_EQ(rows(unknown, {.time = "p, yr"}), "2020-03-16,1|2020-03-23,2");
  const std::string days = csv("Year,Day,n|2020,366,1|2021,1,2");
  EXPECT_THAT(refusal(days), HasSubstr("--time Year,Day"));
  EXPECT_EQ(rows(days, {.time = "Year,Day"}), "2020-12-31,1|2021-01-01,2");
  EXPECT_EQ(rows(csv("y,d,n|2020,31 Dec,1"), {.time = "y,d"}), "2020-12-31,1");
  EXPECT_EQ(rows(csv("Month,Day,n|3,31,1|4,1,2|4,2,3"), {.year = 2020}),
            "2020-03-31,1|2020-04-01,2|2020-04-02,3");
  EXPECT_EQ(rows(csv("Año,Mes,Día,n|2020,marzo,30,1")), "2020-03-30,1");
  EXPECT_THAT(refusal(csv("a,b,n|1,2,3"), {.time = "a,b"}), HasSubstr("do not make a time"));
}

TEST(Times, ThatCouldMisleadAreRefused) {
  EXPECT_THAT(refusal(csv("Year,Week,n|2019,51,1|2019,52,2|2019,1,3")), HasSubstr("same year"));
  EXPECT_THAT(refusal(csv("Year,Month,Week,n|2020,1,4,1|2020,2,1,1|2020,2,2,1")),
              HasSubstr("--sum"));
  EXPECT_THAT(refusal(csv("Quarter,n|2020-1,5|2020-2,6")), HasSubstr("each time as a date"));
  EXPECT_THAT(refusal(csv("season,week,n|2018/19,1,1|2018/19,30,2|2018/19,35,3|2018/19,52,4")),
              HasSubstr("either year"));
  EXPECT_THAT(refusal(csv("ISO_YEAR,ISO_WEEK,MMWR_YEAR,MMWR_WEEK,n|2022,1,2022,1,5")),
              HasSubstr("--time ISO_YEAR,ISO_WEEK"));
  EXPECT_THAT(warnings(csv("Year,Month,n|2019,Jan,1|2019,Fbe,1|2019,Mar,1")), HasSubstr("'Fbe'"));
}

TEST(Months, AreTheSameHoweverTheyAreWritten) {
  const std::string expected = "2019-11-01,1|2019-12-01,2|2020-01-01,3";
  expect_all(
      {"Year,Month,n|2019,11,1|2019,12,2|2020,1,3",
       "Year,Month,n|2019,November,1|2019,December,2|2020,January,3",
       "Year,Month,n|2019,Nov,1|,Dec,2|,Total,3|2020,Jan,3", "month,n|201911,1|201912,2|202001,3",
       "period,n|201911,1|201912,2|202001,3", "period,n|2019M11,1|2019M12,2|2020M01,3",
       "时间,n|2019年11月,1|2019年12月,2|2020年1月,3",
       "年份,月份,n|2019年,11月,1|2019年,12月,2|2020年,1月,3", "x,n|19-Nov,1|19-Dec,2|20-Jan,3",
       "Year,Month,n|2019,11 - Nov,1|2019,12 - Dec,2|2020,01 - Jan,3",
       "Год;Месяц;n|2019;Ноябрь;1|2019;декабрь;2|2020;январь;3",
       "year,n|2019.833,1|2019.917,2|2020,3",
       "Financial year,Month,n|2019-20,Nov,1|2019-20,Dec,2|2019-20,Jan,3"},
      expected);
  expect_all({"Month,n|19-Nov,1|19-Dec,2|20-Jan,3", "Month,n|Nov-19,1|Dec-19,2|Jan-20,3",
              "Month,n|Nov,1|Dec,2|Jan,3", "Month,n|11,1|12,2|1,3"},
             expected, {.year = 2019});
  EXPECT_EQ(rows(csv("date,n|19-Jan,1|20-Jan,2"), {.year = 2019}), "2019-01-19,1|2019-01-20,2");
  EXPECT_THAT(refusal(csv("x,n|19-Jan,1|19-Feb,2")), HasSubstr("--time-unit month"));
  EXPECT_EQ(rows(csv("x,n|19-Jan,1|19-Feb,2"), {.time_unit = "month"}),
            "2019-01-01,1|2019-02-01,2");
}

TEST(Years, AreTheSameHoweverTheyAreWritten) {
  const std::string expected = "2005-01-01,1|2006-01-01,2";
  expect_all({"Entity,Code,Year,n|A,ALA,2005,1|A,ALA,2006,2", "Year,n|2005/06,1|2006/07,2",
              "x,n|2005-2006,1|2006-2007,2", "Year,n|200506,1|200607,2", "Year,n|2005/6,1|2006/7,2",
              "x,n|FY2005/06,1|FY2006/07,2", "Year,n,weeks|2005,1,52|2006,2,52",
              "Country,2005,2006|n,1,2|m,5,7", "Country,2005 [YR2005],2006 [YR2006]|n,1,2",
              "Source,WDI|Country,X2006,X2005|m,,|n,2,1"},
             expected);
  EXPECT_EQ(rows(csv("Country,Code,2005,2006|Aland,A,1,2|Bland,B,5,7"),
                 {.where = {{"Country", "Aland"}}}),
            expected);
  EXPECT_THAT(warnings(csv("Year,n|2005/06,1|2006/07,2")), HasSubstr("in which month"));
  const std::string under_time = csv("Region,Time,n|A,2005,1|A,2006,2");
  EXPECT_THAT(refusal(under_time), HasSubstr("--time-unit year"));
  EXPECT_EQ(rows(under_time, {.time_unit = "year"}), expected);
  EXPECT_EQ(rows(under_time, {.time_unit = "day"}), "2005,1|2006,2");
  EXPECT_EQ(rows(csv("year,n|1944,1|1944.038,2")), "1944-01-01,1|1944-01-15,2");
}

TEST(Years, NameSeriesWhereTheTimeRunsDown) {
  expect_all({"Week,2019,2020|1,5,6|2,7,8", "week,2018/19,2019/20|1,5,6|2,7,8"}, "1,5,6|2,7,8", {});
  EXPECT_EQ(rows(csv("Month,2019,2020|Jan,5,6|Feb,7,8"), {.columns = {"2020"}, .year = 2020}),
            "2020-01-01,6|2020-02-01,8");
}

TEST(Years, OfTwoDigitsKeepToOneRun) {
  const std::string old = csv("date,n|13/01/48,1|14/01/48,2");
  EXPECT_THAT(warnings(old), AllOf(HasSubstr("future"), HasSubstr("--year 1948")));
  EXPECT_EQ(rows(old, {.year = 1948}), "1948-01-13,1|1948-01-14,2");
  EXPECT_EQ(rows(csv("date,n|31/12/49,1|13/01/50,2")), "1949-12-31,1|1950-01-13,2");
  EXPECT_THAT(warnings(csv("date,n|13/01/20,1|14/01/20,2")), IsEmpty());
}

TEST(LineList, IsCountedWithZerosBetween) {
  const std::string cases =
      csv("id,onset,age,sex|1,2020-03-01,34,F|2,2020-03-03,51,M|3,2020-03-03,8,F|4,,67,M");
  EXPECT_EQ(rows(cases, {.count = true}), "2020-03-01,1|2020-03-02,0|2020-03-03,2");
  EXPECT_EQ(rows(cases, {.where = {{"sex", "F"}}, .count = true}),
            "2020-03-01,1|2020-03-02,0|2020-03-03,1");
  EXPECT_THAT(warnings(cases, {.count = true}), HasSubstr("1 row (line 5)"));
  EXPECT_THAT(refusal(cases), HasSubstr("--count"));
  EXPECT_THAT(refusal(cases, {.sum = true}), HasSubstr("--count in place of --sum"));
  EXPECT_EQ(rows(csv("month|2020-01|2020-01|2020-03"), {.count = true}),
            "2020-01-01,2|2020-02-01,0|2020-03-01,1");
  EXPECT_EQ(rows(csv("id,year,week|1,2020,1|2,2020,3"), {.count = true}),
            "2019-12-30,1|2020-01-06,0|2020-01-13,1");
  EXPECT_THAT(refusal(csv("id,day|1,0|2,1e15"), {.count = true}), HasSubstr("limit"));
  EXPECT_THAT(refusal(csv("id,age|1,30|2,45|3,7"), {.count = true}), HasSubstr("--time"));
}

TEST(Missing, MarksAreGivenByTheUser) {
  const std::string marked = csv("day,n|98,X|99,99.0|100,5|101,6");
  EXPECT_THAT(refusal(marked), HasSubstr("--missing X"));
  EXPECT_EQ(rows(marked, {.format = {.missing = {"x", "99"}}}), "98,|99,|100,5|101,6");
}

TEST(Text, LosesNoRowInSilence) {
  std::string wide = "\xFF\xFE";
  for (const char c : csv("day,n,note|1,5,cut ?|2,6,x|3,7,x"))
    wide += c == '?' ? std::string("\x3D\xD8") : std::string{c, '\0'};
  EXPECT_EQ(rows(wide), "1,5|2,6|3,7");
  EXPECT_EQ(rows(wide, {.format = {.encoding = "utf-16"}}), "1,5|2,6|3,7");
  EXPECT_THAT(warnings(wide), HasSubstr("no character"));
  EXPECT_EQ(rows("day,n,at\n1,5,Hue\n2,6,Hue",
                 {.format = {.encoding = "windows-1258"}, .where = {{"at", "Hue"}}}),
            "1,5|2,6");
  EXPECT_THAT(warnings(csv("day,n,note|1,5,\"|2,6,x|3,7,\"|4,8,y")), HasSubstr("quote on line 2"));
}

TEST(Numbers, MayHavePowersOfTen) {
  EXPECT_EQ(rows(csv("t;n|1;5.8×10^4|2;5 x 10⁻²|3;2*10^{3}")), "1,58000|2,0.05|3,2000");
  EXPECT_THAT(refusal(csv("t,n|1,5|2,5.8×104")), HasSubstr("not a number"));
  EXPECT_THAT(refusal(csv("plan,cost|a,58k")), HasSubstr("f.csv:2:3: '58k'"));
}

TEST(Grid, MayHaveARowForEachPair) {
  for (const char* lines :
       {"from,to,value|a,a,1|a,b,2|b,a,3|b,b,4", "contactee,contactor,mean|a,a,1|a,b,3|b,a,2|b,b,4",
        "i,j,c|10-14,10-14,4|10-14,5-9,3|5-9,10-14,2|5-9,5-9,1", "0,0,1|0,5,2|5,0,3|5,5,4"}) {
    EXPECT_THAT(read_grid(text(csv(lines))).values, ElementsAre(1, 2, 3, 4)) << lines;
  }
  EXPECT_THAT(test::input_error([] { read_grid(text(csv("i,j,c|a,a,1|a,b,2|b,a,3"))); }),
              HasSubstr("'b' and 'b'"));
}

TEST(Published, SurveillanceFilesHaveTheirDates) {
  const std::vector<std::tuple<std::string, SeriesOptions, std::string>> files = {
      {"ilinet.csv", {.columns = {"ILITOTAL"}}, "1997-10-12,681"},
      {"influnet.csv", {.columns = {"number_cases"}}, "2003-10-27,597"},
      {"sentinelles.csv", {.columns = {"inc"}}, "1984-11-12,87330"},
      {"tabnet.csv", {.year = 2025}, "2025-01-12,43243"},
      {"worldbank.csv", {.where = {{"Country Name", "India"}}}, "1962-01-01,467852537"},
      {"owid.csv", {.columns = {"Pertussis cases"}}, "1924-01-01,165418"},
      {"meas.csv", {.time = "year,week", .columns = {"London"}, .year = 1944}, "1944-01-24,271"}};
  for (const auto& [name, options, row] : files) {
    const auto path = test::data_file(name);
    if (!path) GTEST_SKIP() << name;
    EXPECT_THAT(to_csv(read_series(Input::file(*path), options)), HasSubstr('\n' + row + '\n'))
        << name;
  }
}

TEST(Published, SurveillanceLayoutsAreRead) {
  expect_all({"# @source=\"a, b\", "
              "@meta={\"period\":[198444,201949]}|week,indicator,n,geo|198446,3,2,FR|198445,3,1,FR",
              "TYPE,REGION,YEAR,WEEK,AGE 25-49,n|National,X,1984,45,X,1|National,X,1984,46,X,2"},
             "1984-11-05,1|1984-11-12,2");
  const std::string tabnet =
      csv("DENGUE - Brasil|Casos por Semana|Per\xEDodo:2025|\"Semana epidem. 1\xBA "
          "Sintomas(s)\";\"n\"|\"Semana 52\";1|\"Semana 53\";2|\"Total\";3| Fonte: Sinan| Dados de "
          "2014 atualizados em 13/07/2015.");
  EXPECT_EQ(rows(tabnet, {.year = 2025}), "2025-12-21,1|2025-12-28,2");
}

}  // namespace
}  // namespace episteer::table
