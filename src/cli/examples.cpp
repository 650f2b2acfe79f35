#include "model/examples.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "cli/input.hpp"
#include "cli/output.hpp"

namespace episteer::cli {
namespace {

Status list_examples(const Arguments& arguments) {
  Json list = Json::array();
  std::string text;
  for (const std::string& name : model::example_names()) {
    const std::string title =
        model::parse_toml(*model::example_text(name), name).require("title").text;
    list.push_back({{"name", name}, {"title", title}});
    text += fmt::format("{:<13}{}\n", name, title);
  }
  if (arguments.has("--json")) {
    print_json({{"examples", list}});
  } else {
    print(text);
  }
  return Status::done;
}

const Registration registration({
    .name = "examples",
    .summary = "List the built-in models",
    .options = {option::json},
    .examples = {"examples"},
    .run = list_examples,
});

}  // namespace
}  // namespace episteer::cli
