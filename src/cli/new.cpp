#include <filesystem>

#include <fmt/format.h>

#include "base/embedded.hpp"
#include "cli/command.hpp"
#include "cli/output.hpp"
#include "host/disk.hpp"
#include "model/examples.hpp"

namespace episteer::cli {
namespace {

namespace fs = std::filesystem;

/// Copies the built-in data files that the model names, unless the user has such files already.
void copy_companions(std::string_view model, const fs::path& folder) {
  for (const EmbeddedFile& file : embedded_files()) {
    const fs::path path = folder / file.name;
    if (model.find(fmt::format("\"{}\"", file.name)) == model.npos || fs::exists(path)) continue;
    host::write_file_atomically(path, file.text);
    print(fmt::format("Wrote {}\n", path.string()));
  }
}

Status start_model(const Arguments& arguments) {
  const std::string example = arguments.text("--from").value_or("sir");
  const std::optional<std::string_view> text = model::example_text(example);
  if (!text) {
    reject(fmt::format("there is no built-in example '{}'", example),
           suggest(example, model::example_names()));
  }
  const std::string& name = arguments.operand();
  const std::string path = name.ends_with(".toml") ? name : name + ".toml";
  if (fs::exists(fs::symlink_status(path)) && !arguments.has("--force")) {
    reject(fmt::format("{} exists already", path),
           "choose another name, or add --force to replace it");
  }
  host::write_file_atomically(path, *text);
  copy_companions(*text, fs::path(path).parent_path());
  print(fmt::format("Wrote {0}\nEdit it, then run: episteer study {0} -o out\n", path));
  return Status::done;
}

const Registration registration({
    .name = "new",
    .summary = "Start a commented model file",
    .operand = "NAME",
    .options = {{"--from", "EXAMPLE", "Begin from this built-in example; sir by default"},
                {"--force", "", "Replace NAME.toml if it exists"}},
    .examples = {"new flu", "new covid --from seaijhrd"},
    .run = start_model,
});

}  // namespace
}  // namespace episteer::cli
