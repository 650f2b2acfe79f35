#include "report/paper/docx_package.hpp"

#include <cstdint>

#include <fmt/format.h>
#include <zlib.h>

#include "report/render.hpp"

namespace episteer::report::paper {
namespace {

constexpr std::string_view xml_declaration =
    R"(<?xml version="1.0" encoding="UTF-8" standalone="yes"?>)";
constexpr std::string_view schemas = "http://schemas.openxmlformats.org";

/// Each pair is a number and its size in bytes.
std::string little_endian(std::initializer_list<std::pair<std::size_t, int>> fields) {
  std::string bytes;
  for (const auto& [value, size] : fields) {
    for (int k = 0; k < size; ++k) bytes += static_cast<char>(value >> 8 * k);
  }
  return bytes;
}

/// A ZIP archive (PKWARE's APPNOTE, 4.3). The files are stored as they are, since most of their
/// bytes are PNG, and all are dated 1 January 1980, so that a study gives the same bytes again.
std::string zip_archive(std::span<const File> files) {
  std::string archive;
  std::string directory;
  for (const File& file : files) {
    const std::size_t size = file.bytes.size();
    const std::size_t checksum =
        crc32_z(0, reinterpret_cast<const unsigned char*>(file.bytes.data()), size);
    const std::string common = little_endian({{20, 2},
                                              {0, 2},
                                              {0, 2},
                                              {0, 2},
                                              {33, 2},
                                              {checksum, 4},
                                              {size, 4},
                                              {size, 4},
                                              {file.path.size(), 2},
                                              {0, 2}});
    directory += "PK\1\2" + little_endian({{20, 2}}) + common +
                 little_endian({{0, 2}, {0, 2}, {0, 2}, {0, 4}, {archive.size(), 4}}) + file.path;
    archive += "PK\3\4" + common + file.path + file.bytes;
  }
  return archive + directory + "PK\5\6" +
         little_endian({{0, 4},
                        {files.size(), 2},
                        {files.size(), 2},
                        {directory.size(), 4},
                        {archive.size(), 4},
                        {0, 2}});
}

/// `size` is in half points, and the spaces are in twentieths of a point.
struct WordStyle {
  std::string_view id;
  std::string_view name;
  int size = 22;
  int space_before = 0;
  int space_after = 120;
  std::string_view before_spacing;  ///< Properties, which the schema wants in its own order.
  std::string_view after_spacing;
  bool is_bold = false;
};

std::string style_xml(const WordStyle& style) {
  return fmt::format(
      R"(<w:style w:type="paragraph" w:styleId="{}"{}><w:name w:val="{}"/><w:qFormat/><w:pPr>{})"
      R"(<w:spacing w:before="{}" w:after="{}"/>{}</w:pPr><w:rPr>{}<w:sz w:val="{}"/></w:rPr>)"
      R"(</w:style>)",
      style.id, style.id == "Normal" ? R"( w:default="1")" : "", style.name, style.before_spacing,
      style.space_before, style.space_after, style.after_spacing, style.is_bold ? "<w:b/>" : "",
      style.size);
}

std::string numbered(int list, int level) {
  return fmt::format(R"(<w:numPr><w:ilvl w:val="{}"/><w:numId w:val="{}"/></w:numPr>)", level,
                     list);
}

std::string styles_xml() {
  constexpr std::string_view centred = R"(<w:jc w:val="center"/>)";
  std::string styles =
      R"(<w:docDefaults><w:rPrDefault><w:rPr><w:rFonts w:ascii="Times New Roman" )"
      R"(w:hAnsi="Times New Roman" w:cs="Times New Roman"/></w:rPr></w:rPrDefault></w:docDefaults>)";
  styles += style_xml({"Normal", "Normal"});
  styles += style_xml({"Title", "Title", 34, 0, 360, "", centred, true});
  styles +=
      style_xml({"Abstract", "Abstract", 20, 0, 240, "", R"(<w:ind w:left="567" w:right="567"/>)"});
  styles += style_xml({"Caption", "caption", 20, 120, 120});
  styles += style_xml({"Figure", "Figure", 22, 240, 0, "<w:keepNext/>", centred});
  styles += style_xml({"Cell", "Cell", 18, 20, 20});
  styles += style_xml({"Equation", "Equation", 22, 40, 40});
  styles += style_xml(
      {"Bibliography", "Bibliography", 20, 0, 80, "", R"(<w:ind w:left="454" w:hanging="454"/>)"});
  styles += style_xml({"ListBullet", "List Bullet", 22, 0, 60, numbered(3, 0)});
  for (const int level : {0, 1}) {
    const std::string outline = fmt::format(R"(<w:outlineLvl w:val="{}"/>)", level);
    const auto add = [&](std::string_view id, std::string_view name, int list) {
      styles += style_xml({fmt::format("{}{}", id, level + 1),
                           fmt::format("{} {}", name, level + 1), 28 - 4 * level, 360 - 120 * level,
                           120, "<w:keepNext/>" + numbered(list, level), outline, true});
    };
    add("Heading", "heading", 1);
    add("Appendix", "Appendix", 2);
  }
  return styles;
}

/// The lists are those of headings, of appendices and of bullets.
std::string numbering_xml() {
  const auto level = [](int depth, std::string_view format, std::string_view text) {
    return fmt::format(
        R"(<w:lvl w:ilvl="{}"><w:start w:val="1"/><w:numFmt w:val="{}"/><w:lvlText w:val="{}"/>)"
        R"(<w:pPr><w:ind w:left="567" w:hanging="{}"/></w:pPr></w:lvl>)",
        depth, format, text, format == "bullet" ? 283 : 567);
  };
  const std::string second = level(1, "decimal", "%1.%2");
  const std::string lists[] = {level(0, "decimal", "%1") + second,
                               level(0, "upperLetter", "%1") + second, level(0, "bullet", "•")};
  std::string definitions;
  std::string uses;
  for (int k = 1; k <= std::ssize(lists); ++k) {
    definitions +=
        fmt::format(R"(<w:abstractNum w:abstractNumId="{}">{}</w:abstractNum>)", k, lists[k - 1]);
    uses += fmt::format(R"(<w:num w:numId="{0}"><w:abstractNumId w:val="{0}"/></w:num>)", k);
  }
  return definitions + uses;
}

File word_part(std::string_view name, std::string_view content) {
  return {fmt::format("word/{}.xml", name),
          fmt::format(R"({0}<w:{1} xmlns:w="{2}/wordprocessingml/2006/main" )"
                      R"(xmlns:m="{2}/officeDocument/2006/math" )"
                      R"(xmlns:r="{2}/officeDocument/2006/relationships" )"
                      R"(xmlns:wp="{2}/drawingml/2006/wordprocessingDrawing" )"
                      R"(xmlns:a="{2}/drawingml/2006/main" xmlns:pic="{2}/drawingml/2006/picture">)"
                      R"({3}</w:{1}>)",
                      xml_declaration, name, schemas, content)};
}

std::string relationship(std::string_view id, std::string_view type, std::string_view target) {
  return fmt::format(
      R"(<Relationship Id="{}" Type="{}/officeDocument/2006/relationships/{}" Target="{}"/>)", id,
      schemas, type, target);
}

File relationships(std::string path, std::string_view content) {
  return {
      std::move(path),
      fmt::format(R"({}<Relationships xmlns="{}/package/2006/relationships">{}</Relationships>)",
                  xml_declaration, schemas, content)};
}

File content_types() {
  std::string types =
      R"(<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.)"
      R"(relationships+xml"/><Default Extension="png" ContentType="image/png"/>)";
  for (const std::string_view part : {"document", "styles", "numbering", "settings"}) {
    types += fmt::format(R"(<Override PartName="/word/{0}.xml" ContentType="application/vnd.)"
                         R"(openxmlformats-officedocument.wordprocessingml.{0}{1}+xml"/>)",
                         part, part == "document" ? ".main" : "");
  }
  return {"[Content_Types].xml",
          fmt::format(R"({}<Types xmlns="{}/package/2006/content-types">{}</Types>)",
                      xml_declaration, schemas, types)};
}

}  // namespace

std::string docx_package(std::string_view body, std::span<const Artwork> artworks) {
  constexpr std::string_view a4_page =
      R"(<w:sectPr><w:pgSz w:w="11906" w:h="16838"/><w:pgMar w:top="1417" w:right="1417" )"
      R"(w:bottom="1417" w:left="1417" w:header="709" w:footer="709" w:gutter="0"/></w:sectPr>)";
  // Without this, Word opens the file in its compatibility mode.
  constexpr std::string_view settings =
      R"(<w:compat><w:compatSetting w:name="compatibilityMode" )"
      R"(w:uri="http://schemas.microsoft.com/office/word" w:val="15"/></w:compat>)"
      R"(<m:mathPr><m:mathFont m:val="Cambria Math"/></m:mathPr>)";
  std::vector<File> files{
      content_types(),
      relationships("_rels/.rels", relationship("main", "officeDocument", "word/document.xml")),
      word_part("document", fmt::format("<w:body>{}{}</w:body>", body, a4_page)),
      word_part("styles", styles_xml()),
      word_part("numbering", numbering_xml()),
      word_part("settings", settings)};
  std::string related;
  for (const std::string_view part : {"styles", "numbering", "settings"}) {
    related += relationship(part, part, fmt::format("{}.xml", part));
  }
  for (std::size_t k = 1; k <= artworks.size(); ++k) {
    const std::string path = fmt::format("media/image{}.png", k);
    related += relationship(fmt::format("image{}", k), "image", path);
    files.push_back({"word/" + path, artworks[k - 1].png});
  }
  files.push_back(relationships("word/_rels/document.xml.rels", related));
  return zip_archive(files);
}

}  // namespace episteer::report::paper
