#include <fmt/format.h>

#include "base/embedded.hpp"
#include "commands/shared.hpp"
#include "model/examples.hpp"

namespace episteer::commands {
namespace {

Outcome start_model(const Settings& settings) {
  const std::string example = settings.text("from");
  const std::optional<std::string_view> text = model::example_text(example);
  if (!text) {
    reject(fmt::format("there is no built-in example '{}'", example),
           suggest(example, model::example_names()));
  }
  const std::string& name = settings.operand();
  const std::string path = name.ends_with(".toml") ? name : name + ".toml";
  Outcome outcome{.json =
                      [=] {
                        return Json{{"file", path}};
                      },
                  .text =
                      [=] {
                        return fmt::format(
                            "Wrote {0}\nEdit it, then run: episteer study {0} -o out\n", path);
                      },
                  .files = {{path, std::string(*text)}}};
  const std::string folder = path.substr(0, path.rfind('/') + 1);
  for (const EmbeddedFile& file : embedded_files()) {
    if (text->find(fmt::format("\"{}\"", file.name)) == std::string_view::npos) continue;
    outcome.files.push_back({folder + std::string(file.name), std::string(file.text)});
  }
  return outcome;
}

}  // namespace

Command new_command() {
  using namespace option;
  return {.name = "new",
          .summary = "Start a commented model file",
          .operand = "NAME",
          .options = {text("from", "EXAMPLE", "Begin from this built-in example").by_default("sir"),
                      boolean("force", "Replace NAME.toml if it exists").for_command_line()},
          .examples = {"new flu", "new covid --from seaijhrd"},
          .run_without_model = start_model};
}

}  // namespace episteer::commands
