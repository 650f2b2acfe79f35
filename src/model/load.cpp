#include <filesystem>

#include <fmt/format.h>

#include "base/context.hpp"
#include "base/limits.hpp"
#include "model/examples.hpp"
#include "model/model.hpp"
#include "table/io/encoding.hpp"

namespace episteer::model {
namespace {

std::shared_ptr<const File> make_file(const std::string& name, std::string folder, bool built_in,
                                      std::string_view bytes) {
  File file{name, std::move(folder), built_in};
  table::Decoder decoder;
  decoder.decode(bytes, true, file.text);
  file.guessed_code_page = decoder.guessed_code_page();
  file.root = parse_toml(file.text, name);
  return std::make_shared<const File>(std::move(file));
}

}  // namespace

std::shared_ptr<const File> open(const std::string& path_or_example) {
  const std::string& name = path_or_example;
  const FileSource& files = *context().files;
  const std::optional<std::string_view> example = example_text(name);
  if (example && !files.has(name)) return make_file(name, "", true, *example);
  for (const std::string& path : {name, name + ".toml"}) {
    if (!files.has(path)) continue;
    return make_file(path, std::filesystem::path(path).parent_path().string(), false,
                     read_file(path, limits::model_bytes));
  }
  reject(fmt::format("there is no model file or built-in example '{}'", name),
         suggest(std::filesystem::path(name).stem().string(), example_names()));
}

Model load(const std::string& path_or_example, std::span<const Entry> overrides) {
  return build(open(path_or_example), {overrides.begin(), overrides.end()});
}

Model parse(std::string_view text, const std::string& name) {
  return build(make_file(name, "", false, text), {});
}

}  // namespace episteer::model
