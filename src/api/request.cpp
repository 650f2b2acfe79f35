// Request in, reply out. docs/library.md gives both forms.

#include "episteer/request.hpp"

#include <algorithm>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "base/context.hpp"
#include "base/progress.hpp"
#include "base/text.hpp"
#include "commands/definition/command.hpp"
#include "host/memory.hpp"
#include "report/contents.hpp"

namespace episteer {
namespace {

void require_among(const std::string& word, const std::vector<std::string>& known,
                   std::string_view what) {
  if (std::ranges::count(known, word) > 0) return;
  reject(fmt::format("there is no {} '{}'", what, word), suggest(word, known));
}

const std::string& text_in(const Json& value, std::string_view key) {
  if (!value.is_string()) reject(fmt::format("'{}' in the request must be text", key));
  return value.get_ref<const std::string&>();
}

Json& object_in(Json& request, const char* key) {
  if (request[key].is_null()) request[key] = Json::object();
  if (!request[key].is_object()) reject(fmt::format("'{}' in the request must be an object", key));
  return request[key];
}

std::string from_base64(std::string_view text, const std::string& name) {
  constexpr std::string_view digits =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string bytes;
  std::uint32_t bits = 0;
  int count = 0;
  for (const char c : text.substr(0, text.find_last_not_of("=\r\n") + 1)) {
    if (c == '\r' || c == '\n') continue;
    const std::size_t digit = digits.find(c);
    if (digit == std::string_view::npos) reject(fmt::format("the file {} is not in base64", name));
    bits = bits << 6 | digit;
    if ((count += 6) >= 8) bytes += static_cast<char>(bits >> (count -= 8));
  }
  return bytes;
}

/// Adds the request's files and its model, and returns what a command line would have as its
/// operand.
std::string read_files(Json& request, const commands::Command& command, MemoryFiles& files) {
  for (const auto& [name, file] : object_in(request, "files").items()) {
    files.add(name, file.contains("base64") ? from_base64(text_in(file["base64"], name), name)
                                            : text_in(file, name));
  }
  const auto has = [&](const char* key) { return !request[key].is_null(); };
  if (has("model") && has("example")) {
    reject("the request has both 'model' and 'example'", "leave one of them out");
  }
  if (has("example")) return text_in(request["example"], "example");
  std::string name = has("name") ? text_in(request["name"], "name") : "";
  if (has("model")) {
    if (name.empty()) name = "model.toml";
    files.add(name, text_in(request["model"], "model"));
  } else if (name.empty() && request["files"].size() == 1) {
    name = request["files"].begin().key();
  }
  if (name.empty() && !command.operand.empty()) {
    reject(fmt::format("a request for '{}' needs {}", command.name,
                       command.operand == "MODEL" ? "a 'model' or an 'example'" : "a 'name'"));
  }
  return name;
}

commands::Values read_values(const Json& options, const commands::Command& command) {
  std::vector<std::string> keys;
  for (const commands::Option& option : command.options) {
    if (option.audience != commands::Audience::file_only) keys.push_back(option.key);
  }
  commands::Values values;
  for (const auto& [key, value] : options.items()) {
    require_among(key, keys, fmt::format("option of '{}' called", command.name));
    const commands::Option& option = *command.find(key);
    if (value.is_null()) continue;
    if (option.audience == commands::Audience::command_line &&
        option.type != commands::Type::boolean) {
      reject(fmt::format("a request writes no files, so it cannot have '{}'", key),
             "ask for what you need with \"include\": [\"html\", \"figures\"]");
    }
    for (const Json& item : value.is_array() ? value : Json::array({value})) {
      if (item.is_structured() || item.is_null()) {
        reject(SourceLocation::in_argument(option.flag(), item.dump()),
               "expected text, a number, true or false");
      }
      values[key].push_back(item.is_string() ? item.get<std::string>() : item.dump());
    }
  }
  return values;
}

/// Adds the forms that the request asks for. One that the command lacks is left out.
void add_forms(Json& reply, const std::vector<std::string>& wanted,
               const commands::Outcome& outcome) {
  const auto wants = [&](const char* form) { return std::ranges::count(wanted, form) > 0; };
  if (wants("text")) reply["text"] = outcome.plain_text();
  if (!outcome.section || wanted.size() == static_cast<std::size_t>(wants("text"))) return;
  report::Document document = outcome.document.value_or(report::Document());
  if (!outcome.document) document.title = document.sections.emplace_back(outcome.section()).title;
  if (wants("html")) reply["html"] = report::to_html(document);
  if (wants("latex")) {
    reply["latex"] =
        outcome.document ? report::to_latex(document) : report::to_latex(document.sections[0]);
  }
  const report::Attachments attachments(document);
  if (wants("figures")) {
    Json& figures = reply["figures"] = Json::object();
    for (const auto* each : attachments.figures())
      figures[attachments.path(*each)] = report::to_svg(each->chart);
  }
  if (wants("tables")) {
    Json& tables = reply["tables"] = Json::object();
    for (const auto* each : attachments.tables())
      tables[attachments.path(*each)] = report::to_csv(*each);
  }
}

Json error_json(const Diagnostic& error) {
  std::string option =
      error.option.substr(std::min(error.option.find_first_not_of('-'), error.option.size()));
  std::ranges::replace(option, '-', '_');
  return {{"message", error.message}, {"hint", error.hint},     {"file", error.file},
          {"line", error.line},       {"column", error.column}, {"option", option}};
}

Json parse_request(std::string_view text) {
  constexpr int deepest = 8;  // A request needs 3 levels, and copying JSON is recursive.
  const auto check_depth = [](int depth, Json::parse_event_t, const Json&) {
    if (depth > deepest) reject("the request is nested too deeply");
    return true;
  };
  Json request = Json::parse(text, check_depth, false);
  if (!request.is_object()) reject("the request is not a JSON object");
  for (const auto& item : request.items()) {
    require_among(item.key(),
                  {"command", "model", "example", "name", "files", "options", "include"},
                  "key of a request called");
  }
  return request;
}

std::string answer(Json request, const RequestControl& control) {
  const commands::Command& command = commands::find_command(text_in(request["command"], "command"));
  std::vector<std::string> wanted;
  for (const Json& form : request["include"]) {
    wanted.push_back(text_in(form, "include"));
    require_among(wanted.back(), {"text", "html", "latex", "figures", "tables"},
                  "form of a reply called");
  }
  const commands::Values values = read_values(object_in(request, "options"), command);
  const auto files = std::make_shared<MemoryFiles>();
  const std::string operand = read_files(request, command, *files);

  const ContextScope scope({.files = files,
                            .on_progress = control.on_progress,
                            .stop = control.stop,
                            .memory = host::memory_limit()});
  checkpoint();
  const commands::Settings settings = commands::prepare(command, operand, values);
  const commands::Outcome outcome = commands::execute(settings);
  Json reply{{"status", outcome.status()},
             {"result", outcome.json()},
             {"warnings", outcome.warnings},
             {"notes", outcome.notes}};
  if (!outcome.failures.empty()) reply["error"] = error_json({join(outcome.failures, "\n")});
  for (const report::File& file : outcome.files) reply["files"][file.path] = file.bytes;
  if (settings.given("latex") && settings.is_set("latex")) wanted.emplace_back("latex");
  add_forms(reply, wanted, outcome);
  return json_text(reply);
}

}  // namespace

std::string run_request(std::string_view request, const RequestControl& control) {
  try {
    return answer(parse_request(request), control);
  } catch (...) {
    const commands::Failure failure = commands::current_failure();
    return json_text(
        {{"status", failure.status}, {"error", error_json(failure.error.diagnostic())}});
  }
}

}  // namespace episteer
