#include "table/io/package.hpp"

#include <algorithm>
#include <charconv>
#include <optional>

#include "base/text.hpp"
#include "base/utf8.hpp"

namespace episteer::table::package {
namespace {

std::optional<char32_t> hexadecimal(std::string_view text, std::size_t digits) {
  unsigned value = 0;
  if (text.size() < digits) return {};
  const char* end = text.data() + digits;
  if (std::from_chars(text.data(), end, value, 16).ptr != end) return {};
  return value;
}

/// The UTF-16 unit of an escape that the text begins with.
std::optional<char32_t> escaped_unit(std::string_view text) {
  if (text.size() < 7 || !text.starts_with("_x") || text[6] != '_') return {};
  return hexadecimal(text.substr(2), 4);
}

std::string without_percent_escapes(std::string_view address) {
  std::string name;
  for (std::size_t i = 0; i < address.size(); ++i) {
    const auto byte = address[i] == '%' ? hexadecimal(address.substr(i + 1), 2) : std::nullopt;
    name += byte ? static_cast<char>(*byte) : address[i];
    if (byte) i += 2;
  }
  return name;
}

/// A target is relative to the folder of the part that names it, as in RFC 3986.
std::string resolved(const std::string& folder, std::string target) {
  std::ranges::replace(target, '\\', '/');
  std::vector<std::string> path;
  for (std::string& step : split(target.starts_with('/') ? target : folder + target, '/')) {
    if (step == ".." && !path.empty()) path.pop_back();
    if (!step.empty() && step != "." && step != "..") path.push_back(std::move(step));
  }
  return join(path, "/");
}

}  // namespace

bool is_named(std::string_view name, std::string_view local_name) {
  return name.substr(name.find(':') + 1) == local_name;
}

Node child(Node parent, std::string_view name) {
  return parent.find_child([&](Node node) { return is_named(node.name(), name); });
}

Node parse(const Archive& archive, const std::string& xml, pugi::xml_document& document) {
  constexpr unsigned options =
      pugi::parse_default | pugi::parse_fragment | pugi::parse_ws_pcdata_single;
  if (!document.load_buffer(xml.data(), xml.size(), options)) {
    archive.reject_damaged("its XML is not well formed");
  }
  return document.find_child([](Node node) { return node.type() == pugi::node_element; });
}

std::string unescaped(std::string_view text) {
  std::string plain;
  while (!text.empty()) {
    std::optional<char32_t> code = escaped_unit(text);
    if (!code) {
      plain += text.front();
      text.remove_prefix(1);
      continue;
    }
    text.remove_prefix(7);
    if (*code >= 0xD800 && *code < 0xE000) {
      const char32_t low = escaped_unit(text).value_or(0);
      const bool is_pair = *code < 0xDC00 && low >= 0xDC00 && low < 0xE000;
      code = is_pair ? 0x10000 + ((*code - 0xD800) << 10) + (low - 0xDC00)
                     : episteer::replacement_character;
      if (is_pair) text.remove_prefix(7);
    }
    if (*code == '\r' && (text.starts_with('\n') || escaped_unit(text) == U'\n')) continue;
    plain += episteer::to_utf8(std::u32string(1, *code == '\r' ? U'\n' : *code));
  }
  return plain;
}

std::string text_in(Node element) {
  std::string text;
  for (const Node piece : element) text += piece.value();
  return text.find("_x") == std::string::npos ? text : unescaped(text);
}

std::vector<Relationship> relationships(const Archive& archive, const std::string& part) {
  const std::string folder = part.substr(0, part.rfind('/') + 1);
  const std::string list = folder + "_rels/" + part.substr(folder.size()) + ".rels";
  if (!archive.has(list)) return {};
  std::vector<Relationship> found;
  pugi::xml_document document;
  for (const Node link : parse(archive, archive.read(list), document)) {
    if (std::string_view(link.attribute("TargetMode").value()) == "External") continue;
    const std::string type = link.attribute("Type").value();
    std::string target = resolved(folder, link.attribute("Target").value());
    if (!archive.has(target)) target = without_percent_escapes(target);
    found.push_back({link.attribute("Id").value(), type.substr(type.rfind('/') + 1), target});
  }
  return found;
}

}  // namespace episteer::table::package
