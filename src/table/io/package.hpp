#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <pugixml.hpp>

#include "table/io/archive.hpp"

/// The XML of a workbook's parts, and the links between them: ECMA-376, part 2.
namespace episteer::table::package {

using Node = pugi::xml_node;

/// Under any namespace prefix.
bool is_named(std::string_view name, std::string_view local_name);
Node child(Node parent, std::string_view name);

/// Returns the first element.
Node parse(const Archive& archive, const std::string& xml, pugi::xml_document& document);

/// Undoes the escapes _xHHHH_ of the type ST_Xstring, and makes every line end LF.
std::string unescaped(std::string_view text);
/// The unescaped text of an element, which may come in several pieces.
std::string text_in(Node element);

struct Relationship {
  std::string id;
  std::string type;  ///< The last word of its address, such as "worksheet".
  std::string part;  ///< Its target, from the root of the archive.
};

/// Those that lead from a part, or from the package itself if `part` is empty.
std::vector<Relationship> relationships(const Archive& archive, const std::string& part);

}  // namespace episteer::table::package
