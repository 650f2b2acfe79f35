#include "base/version.hpp"
#include "commands/shared.hpp"

namespace episteer::commands {
namespace {

Json option_json(const Option& option, const Settings& defaults) {
  constexpr const char* types[] = {"boolean", "integer", "number",     "choice", "text",
                                   "names",   "range",   "conditions", "any"};
  Json json{
      {"name", option.key}, {"type", types[static_cast<int>(option.type)]}, {"help", option.help}};
  if (!option.table.empty()) json.update({{"table", option.table}, {"key", option.file_key}});
  if (option.audience == Audience::file_only) return json;
  json.update({{"flag", option.flag()},
               {"repeatable", option.repeatable},
               {"command_line_only", option.audience == Audience::command_line},
               {"default", option.fallback.empty() ? Json() : Json(option.fallback)}});
  if (option.type == Type::boolean) json["default"] = false;
  if (option.type == Type::choice) json["choices"] = option.choices;
  if (option.type == Type::integer || option.type == Type::number) {
    json.update({{"min", option.bounds.low},
                 {"max", option.bounds.high},
                 {"excludes_min", option.bounds.excludes_low}});
    if (const auto value = defaults.number(option.key)) {
      json["default"] =
          option.type == Type::integer ? Json(*defaults.count(option.key)) : Json(*value);
    }
  }
  return json;
}

Json description() {
  Json list = Json::array();
  for (const Command& command : all_commands()) {
    Json json{{"name", command.name},       {"help", command.summary},
              {"operand", command.operand}, {"options", Json::array()},
              {"file_keys", Json::array()}, {"examples", command.examples}};
    const Settings defaults(command);
    for (const Option& option : command.options) {
      json[option.audience == Audience::file_only ? "file_keys" : "options"].push_back(
          option_json(option, defaults));
    }
    list.push_back(std::move(json));
  }
  return {{"episteer", version()}, {"commands", list}};
}

Outcome run_describe(const Settings&) {
  return {.json = description, .text = [] { return json_text(description()); }};
}

}  // namespace

Command describe_command() {
  return {.name = "describe",
          .summary = "List every command and option as JSON, for programs",
          .options = {option::json()},
          .examples = {"describe"},
          .run_without_model = run_describe};
}

}  // namespace episteer::commands
