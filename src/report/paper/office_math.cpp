#include "report/paper/office_math.hpp"

#include <algorithm>
#include <span>

#include <fmt/format.h>

#include "base/text.hpp"

namespace episteer::report::paper {
namespace {

struct MathNode {
  std::string_view tag;
  std::string_view text;  ///< It is still escaped.
  std::vector<MathNode> children;
};

using MathNodes = std::span<const MathNode>;

/// Reads up to the end tag of the parent. Only our own MathML comes here, so it is well formed.
std::vector<MathNode> take_nodes(std::string_view& xml) {
  std::vector<MathNode> nodes;
  while (!xml.empty() && !xml.starts_with("</")) {
    MathNode node{.tag = xml.substr(1, xml.find_first_of(" >") - 1)};
    xml.remove_prefix(xml.find('>') + 1);
    node.text = xml.substr(0, xml.find('<'));
    xml.remove_prefix(node.text.size());
    node.children = take_nodes(xml);
    xml.remove_prefix(xml.find('>') + 1);
    nodes.push_back(std::move(node));
  }
  return nodes;
}

int width_in_characters(const MathNode& node) {
  int sum = character_count(node.text);
  int widest = 0;
  for (const MathNode& child : node.children) {
    const int width = width_in_characters(child);
    sum += width;
    widest = std::max(widest, width);
  }
  if (node.tag == "mo") return 2;
  return node.tag == "mfrac" || node.tag == "mtable" ? widest + 1 : sum;
}

std::string converted(const MathNode& node);

std::string converted(MathNodes nodes) {
  std::string math;
  for (const MathNode& node : nodes) math += converted(node);
  return math;
}

std::string math_run(std::string_view text, bool is_words) {
  return fmt::format(R"(<m:r>{}<m:t xml:space="preserve">{}</m:t></m:r>)",
                     is_words ? "<m:rPr><m:nor/></m:rPr>" : "", text);
}

/// An element whose arguments are the children, under these names.
std::string structure(std::string_view name, std::initializer_list<std::string_view> arguments,
                      MathNodes children) {
  std::string math;
  for (const std::string_view argument : arguments) {
    const std::string content = converted(children.front());
    // An empty argument would be drawn as a box to fill in.
    math += fmt::format("<m:{0}>{1}</m:{0}>", argument,
                        content.empty() ? math_run("\u200B", true) : content);
    children = children.subspan(1);
  }
  return fmt::format("<m:{0}>{1}</m:{0}>", name, math);
}

bool is_delimited(MathNodes nodes) {
  return nodes.size() >= 2 && nodes.front().tag == "mo" && nodes.back().tag == "mo" &&
         ((nodes.front().text == "(" && nodes.back().text == ")") ||
          (nodes.front().text == "|" && nodes.back().text == "|"));
}

std::string converted(const MathNode& node) {
  const MathNodes children = node.children;
  if (node.tag == "msub") return structure("sSub", {"e", "sub"}, children);
  if (node.tag == "msup") return structure("sSup", {"e", "sup"}, children);
  if (node.tag == "msubsup") return structure("sSubSup", {"e", "sub", "sup"}, children);
  if (node.tag == "mfrac") return structure("f", {"num", "den"}, children);
  if (node.tag == "mtable") return "<m:m>" + converted(children) + "</m:m>";
  if (node.tag == "mtr") return "<m:mr>" + converted(children) + "</m:mr>";
  if (node.tag == "mtd") return "<m:e>" + converted(children) + "</m:e>";
  if (node.tag == "msqrt") {
    return R"(<m:rad><m:radPr><m:degHide m:val="1"/></m:radPr><m:deg/><m:e>)" +
           converted(children) + "</m:e></m:rad>";
  }
  if (is_delimited(children)) {
    return fmt::format(
        R"(<m:d><m:dPr><m:begChr m:val="{}"/><m:endChr m:val="{}"/></m:dPr><m:e>{}</m:e></m:d>)",
        children.front().text, children.back().text,
        converted(children.subspan(1, children.size() - 2)));
  }
  if (node.text.empty()) return converted(children);
  // LibreOffice reads these signs as operators that lack their operands, unless they are text.
  const bool is_lone_sign = node.text == "*" || node.text == "∗" || node.text == "&#x222B;";
  return math_run(node.text, node.tag == "mtext" || is_lone_sign ||
                                 (node.tag == "mi" && character_count(node.text) > 1));
}

bool begins_term(const MathNode& node) {
  return node.tag == "mo" && (node.text == "+" || node.text == "−" || node.text == "=");
}

/// Opens the brackets that are too wide for a line, so that it can break inside them.
void spread(MathNodes nodes, int room, std::vector<MathNode>& spread_out) {
  for (const MathNode& node : nodes) {
    if (node.tag != "mrow" || width_in_characters(node) <= room) {
      spread_out.push_back(node);
      continue;
    }
    const std::size_t first = spread_out.size();
    spread(node.children, room, spread_out);
    if (is_delimited(node.children)) spread_out[first].tag = spread_out.back().tag = "mtext";
  }
}

}  // namespace

std::vector<std::string> office_math(std::string_view mathml, int characters_to_a_line) {
  std::vector<MathNode> nodes;
  spread(take_nodes(mathml), characters_to_a_line * 3 / 4, nodes);
  std::vector<std::string> lines(1);
  int used = 0;
  for (auto first = nodes.cbegin(); first != nodes.cend();) {
    const MathNodes term(first, std::find_if(first + 1, nodes.cend(), begins_term));
    int width = 0;
    for (const MathNode& node : term) width += width_in_characters(node);
    if (used > characters_to_a_line / 5 && used + width > characters_to_a_line) {
      lines.push_back(math_run("\u2003\u2003", true));
      used = 4;
    }
    lines.back() += converted(term);
    used += width;
    first += std::ssize(term);
  }
  return lines;
}

}  // namespace episteer::report::paper
