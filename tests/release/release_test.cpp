#include <gmock/gmock.h>

#include "base/files.hpp"
#include "support/json.hpp"

namespace episteer {
namespace {

using nlohmann::json;

json released() {
  return json::parse(read_file(test::project_file("tests/release/0.1.0/commands.json"), 1 << 20));
}

void expect_kept(const json& then, const json& now, const std::string& path) {
  if (then.is_object()) {
    for (const auto& [key, value] : then.items()) {
      ASSERT_TRUE(now.contains(key)) << path << " lacks " << key;
      expect_kept(value, now[key], path + "." + key);
    }
  } else if (then.is_array()) {
    ASSERT_TRUE(now.is_array() && now.size() >= then.size()) << path;
    for (std::size_t i = 0; i < then.size(); ++i) expect_kept(then[i], now[i], path + "[]");
  } else if (then.is_number_float()) {
    EXPECT_NEAR(now, then, 1e-4 * std::abs(then.get<double>()) + 1e-7) << path;
  } else if (!then.is_null()) {
    EXPECT_EQ(now, then) << path;
  }
}

TEST(Release, EveryFlagRemains) {
  const json flags = released()["flags"];
  for (const auto& [command, names] : flags.items()) {
    const std::string help = test::run(command + " --help").out;
    for (const std::string flag : names)
      EXPECT_THAT(help, testing::HasSubstr(flag + " ")) << command;
  }
}

TEST(Release, RunsKeepTheirStatusKeysAndValues) {
  const json runs = released()["runs"];
  for (const json& run : runs) {
    const std::string arguments = run["arguments"];
    const test::Outcome outcome = test::run(arguments + " --json");
    EXPECT_EQ(outcome.status, run["status"]) << arguments;
    if (!run["json"].is_null())
      expect_kept(run["json"], json::parse(outcome.out), arguments + ": ");
  }
}

TEST(Release, AProgramWrittenAgainstItsHeaderWorks) {
  const test::Outcome outcome = test::shell("'" RELEASED_PROGRAM "'");
  EXPECT_EQ(outcome.out + outcome.err, "");
  EXPECT_EQ(outcome.status, 0);
}

}  // namespace
}  // namespace episteer
