// The manual is true: its commands run, and its figures are what the program gives.

#include <algorithm>
#include <cmath>
#include <filesystem>

#include <gmock/gmock.h>

#include "base/files.hpp"
#include "base/text.hpp"
#include "support/json.hpp"

namespace episteer {
namespace {

std::vector<std::string> pages_in(const std::string& folder) {
  std::vector<std::string> pages;
  for (const auto& entry : std::filesystem::directory_iterator(test::project_file(folder))) {
    if (entry.path().extension() == ".md")
      pages.push_back(folder + "/" + entry.path().filename().string());
  }
  std::ranges::sort(pages);
  return pages;
}

std::string text_of(const std::string& page) {
  return read_file(test::project_file(page), 1 << 20);
}

struct Block {
  std::string language;
  std::string file;  ///< A block such as ```toml flu.toml is a file for the page's commands.
  std::string text;
};

std::vector<Block> blocks_of(const std::string& page) {
  std::vector<Block> blocks;
  bool inside = false;
  for (const std::string& line : split(text_of(page), '\n')) {
    if (!line.starts_with("```")) {
      if (inside) blocks.back().text += line + "\n";
      continue;
    }
    inside = !inside;
    const std::vector<std::string> words = split(line.substr(3) + " ", ' ');
    if (inside) blocks.push_back({words[0], words[1]});
  }
  return blocks;
}

bool calls_program(const Block& block) {
  return block.language == "sh" && block.text.starts_with("episteer ");
}

std::vector<std::string> pages_with_commands() {
  std::vector<std::string> pages = pages_in("docs");
  std::ranges::copy(pages_in("docs/papers"), std::back_inserter(pages));
  pages.emplace_back("README.md");
  std::erase_if(pages, [](const std::string& page) {
    return std::ranges::none_of(blocks_of(page), calls_program);
  });
  return pages;
}

std::string page_name(const testing::TestParamInfo<std::string>& page) {
  std::string name = std::filesystem::path(page.param).stem();
  std::ranges::replace(name, '-', '_');
  return name;
}

/// Half a unit in the last digit of a number such as 0.25 or 5.703714e9.
double half_unit(const std::string& shown) {
  const std::vector<std::string> parts = split(shown + "e0", 'e');
  const std::size_t point = parts[0].find('.');
  const int decimals =
      point == std::string::npos ? 0 : static_cast<int>(parts[0].size() - point - 1);
  return 0.5 * std::pow(10, std::stoi(parts[1]) - decimals);
}

std::string unquoted(const std::string& cell) { return split(cell, '`').at(1); }

using Page = testing::TestWithParam<std::string>;
using Paper = testing::TestWithParam<std::string>;

TEST_P(Page, CommandsRun) {
  const test::Folder folder;
  for (const Block& block : blocks_of(GetParam())) {
    if (!block.file.empty()) folder.write(block.file, block.text);
    if (!calls_program(block)) continue;
    const test::Outcome outcome = test::shell("set -e\n" + block.text, folder);
    EXPECT_EQ(outcome.status, 0) << block.text << outcome.err;
  }
}

TEST_P(Paper, FiguresAreTrue) {
  std::map<std::string, nlohmann::json> results;
  for (const std::string& line : split(text_of(GetParam()), '\n')) {
    const std::vector<std::string> cells = split(line, '|');
    if (cells.size() != 7 || !trim(cells[5]).starts_with("`/")) continue;
    const std::string command = unquoted(cells[4]);
    const bool needs_data =
        command.starts_with("fit") && text_of(GetParam()).find("--data") != std::string::npos;
    if (needs_data && !test::data_file("case_time_series.csv"))
      GTEST_SKIP() << "all but the fit were checked";
    if (!results.contains(command)) results[command] = test::run_json(command);
    const std::string shown(trim(cells[3]));
    EXPECT_NEAR(results[command].at(nlohmann::json::json_pointer(unquoted(cells[5]))),
                std::stod(shown), half_unit(shown))
        << line;
  }
  EXPECT_FALSE(results.empty());
}

INSTANTIATE_TEST_SUITE_P(Docs, Page, testing::ValuesIn(pages_with_commands()), page_name);
INSTANTIATE_TEST_SUITE_P(Docs, Paper, testing::ValuesIn(pages_in("docs/papers")), page_name);

TEST(Docs, TheLibrarysExampleIsTheProgramThatIsTested) {
  for (const char* program : {"tests/consumer/main.cpp", "tests/consumer/request.c"}) {
    EXPECT_THAT(blocks_of("docs/library.md"),
                testing::Contains(testing::Field(&Block::text, text_of(program))));
  }
}

}  // namespace
}  // namespace episteer
