#include "model/examples.hpp"

#include <fmt/format.h>

#include "commands/shared.hpp"

namespace episteer::commands {
namespace {

Outcome list_examples(const Settings&) {
  Json list = Json::array();
  std::string text;
  for (const std::string& name : model::example_names()) {
    const std::string title =
        model::parse_toml(*model::example_text(name), name).require("title").text;
    list.push_back({{"name", name}, {"title", title}});
    text += fmt::format("{:<13}{}\n", name, title);
  }
  return {.json = [=] { return Json{{"examples", list}}; }, .text = [=] { return text; }};
}

}  // namespace

Command examples_command() {
  return {.name = "examples",
          .summary = "List the built-in models",
          .options = {option::json()},
          .examples = {"examples"},
          .run_without_model = list_examples};
}

}  // namespace episteer::commands
