// Reports as headless Chromium lays them out, on a desktop and on a phone.

#include <fmt/format.h>
#include <gmock/gmock.h>
#include <unistd.h>

#include "report/typography.hpp"
#include "support/program.hpp"

namespace episteer::report {
namespace {

using testing::HasSubstr;

class Browser : public testing::Test {
 protected:
  void SetUp() override {
    if (test::shell("command -v chromium").status != 0) GTEST_SKIP() << "needs chromium";
  }

  std::string report_of(const std::string& arguments) {
    const test::Outcome outcome = test::run("study -o out " + arguments, folder_);
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    return folder_.read("out/index.html");
  }

  /// What inspect.js finds wrong, a line for each fault.
  std::string faults_of(const std::string& page) {
    std::string harness =
        "<!DOCTYPE html><meta charset=\"utf-8\"><script src=\"inspect.js\"></script>";
    for (const int width : {1280, 375}) {
      harness += fmt::format(R"(<iframe width="{}" height="800" srcdoc="{}"></iframe>)", width,
                             xml_text(page));
    }
    folder_.write("harness.html", harness);
    const test::Outcome outcome = test::shell(
        fmt::format("cp '{}' . && timeout 120 chromium --headless --disable-gpu --disable-quic "
                    "--no-first-run --disable-background-networking --disable-component-update "
                    "--disable-sync --hide-scrollbars --user-data-dir=profile {} "
                    "--dump-dom \"file://$PWD/harness.html\"",
                    test::project_file("tests/report/inspect.js"),
                    geteuid() == 0 ? "--no-sandbox" : ""),
        folder_);
    constexpr std::string_view opening = "<body>FAULTS\n";
    const std::size_t start = outcome.out.find(opening);
    if (start == std::string::npos) return "the page was not inspected: " + outcome.err;
    const std::string rest = outcome.out.substr(start + opening.size());
    return rest.substr(0, rest.rfind("END"));
  }

  test::Folder folder_;
};

TEST_F(Browser, TheInspectionFindsEachKindOfFault) {
  const std::string faults = faults_of(R"(<!DOCTYPE html><img>
    <figure><figcaption>wide</figcaption>
      <div class="scroll" style="overflow: auto"><p style="width: 900px">wide</p></div></figure>
    <svg width="600" height="100">
      <text x="10" y="20" font-size="12">first</text><text x="20" y="22" font-size="12">second</text>
      <text x="590" y="50" font-size="12">beyond</text><text x="10" y="80" font-size="6">tiny</text>
    </svg>)");
  for (const char* fault :
       {"at 375, the page scrolls", "at 375, scrolls: wide", "markup: img", "overlap: 'second'",
        "outside its figure: 'beyond'", "too small: 'tiny'"}) {
    EXPECT_THAT(faults, HasSubstr(fault));
  }
  EXPECT_THAT(faults, testing::Not(HasSubstr("at 1280, the page scrolls")));
}

TEST_F(Browser, AStudyWithManyFlowsAndStrategiesIsTidy) {
  EXPECT_EQ(faults_of(report_of("sevir --no-fit")), "");
}

TEST_F(Browser, AStudyWithWideTablesAndSurfacesIsTidy) {
  EXPECT_EQ(faults_of(report_of("seihr")), "");
}

TEST_F(Browser, LongAndHostileTextStaysTextAndInItsPlace) {
  folder_.write("cases.csv", "day,<img src=x>\n1,9\n2,13\n3,14\n4,22\n5,25\n6,37\n");
  folder_.write("m.toml", R"toml(
    title = "</title><script>document.title = 1</script> Averyveryveryveryveryveryverylongword"
    about = "`<img src=x>` </p><iframe>"
    groups = ["young", "old"]
    infected = ["I_a"]
    days = 60
    [compartments]
    S = { value = 1000, about = "</text><img src=x>" }
    I_a = 10
    [parameters]
    beta_1 = { value = 0.4, about = '" onload="1' }
    a_recovery_rate_with_a_name_that_is_far_too_long = 0.1
    [flows]
    infection = "S -> I_a : (1 - u) * beta_1 * S * total(I_a) / 2000"
    recovery = "I_a -> : a_recovery_rate_with_a_name_that_is_far_too_long * I_a"
    [controls]
    u = { range = [0, 0.8], cost = "300 * u^2", about = "</svg><script>1</script>" }
    [objective]
    burden = "total(I_a)"
    [strategies]
    "<img src=x onerror=1>" = ["u"]
    [scenarios]
    '"><script>1</script>' = { beta_1 = 0.6 }
    [fit]
    data = "cases.csv"
    estimate = ["beta_1"]
    series."<img src=x>" = "new(total(infection))"
  )toml");
  const std::string page = report_of("m.toml");
  EXPECT_THAT(page, HasSubstr("<h1>&lt;/title&gt;&lt;script&gt;"));
  EXPECT_EQ(faults_of(page), "");
}

}  // namespace
}  // namespace episteer::report
