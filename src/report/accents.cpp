#include "report/accents.hpp"

namespace episteer::report {
namespace {

struct LettersWithMark {
  char32_t mark;
  std::u32string_view letters;
  std::u32string_view bases;  ///< One for each letter.
};

// clang-format off
constexpr LettersWithMark accented_letters[] = {
    {0x300, U"ÀÈÌÒÙàèìòùẦầẰằỀềỒồỜờỪừỲỳЀЍѐѝ",
            U"AEIOUaeiouÂâĂăÊêÔôƠơƯưYyЕИеи"},
    {0x301, U"ÁÉÍÓÚÝáéíóúýĆćĹĺŃńŔŕŚśŹźẤấẮắẾếỐốỚớỨứΆΈΉΊΌΎΏΐάέήίΰόύώЃЌѓќ",
            U"AEIOUYaeiouyCcLlNnRrSsZzÂâĂăÊêÔôƠơƯưΑΕΗΙΟΥΩϊαεηιϋουωГКгк"},
    {0x302, U"ÂÊÎÔÛâêîôûĈĉĜĝĤĥĴĵŜŝŴŵŶŷẬậỆệỘộ",
            U"AEIOUaeiouCcGgHhJjSsWwYyẠạẸẹỌọ"},
    {0x303, U"ÃÑÕãñõĨĩŨũẪẫẴẵẼẽỄễỖỗỠỡỮữỸỹ",
            U"ANOanoIiUuÂâĂăEeÊêÔôƠơƯưYy"},
    {0x304, U"ĀāĒēĪīŌōŪū",
            U"AaEeIiOoUu"},
    {0x306, U"ĂăĔĕĞğĬĭŎŏŬŭẶặЎЙйў",
            U"AaEeGgIiOoUuẠạУИиу"},
    {0x307, U"ĊċĖėĠġİŻżṄṅ",
            U"CcEeGgIZzNn"},
    {0x308, U"ÄËÏÖÜäëïöüÿŸΪΫϊϋЁЇёї",
            U"AEIOUaeiouyYΙΥιυЕІеі"},
    {0x309, U"ẢảẨẩẲẳẺẻỂểỈỉỎỏỔổỞởỦủỬửỶỷ",
            U"AaÂâĂăEeÊêIiOoÔôƠơUuƯưYy"},
    {0x30A, U"ÅåŮů",
            U"AaUu"},
    {0x30B, U"ŐőŰű",
            U"OoUu"},
    {0x30C, U"ČčĎďĚěĽľŇňŘřŠšŤťŽžǍǎǏǐǑǒǓǔ",
            U"CcDdEeLlNnRrSsTtZzAaIiOoUu"},
    {0x31B, U"ƠơƯư",
            U"OoUu"},
    {0x323, U"ḌḍḤḥṂṃṆṇṚṛṢṣṬṭẠạẸẹỊịỌọỢợỤụỰựỴỵ",
            U"DdHhMmNnRrSsTtAaEeIiOoƠơUuƯưYy"},
    {0x326, U"ȘșȚț",
            U"SsTt"},
    {0x327, U"ÇçĢģĶķĻļŅņŖŗŞşŢţ",
            U"CcGgKkLlNnRrSsTt"},
    {0x328, U"ĄąĘęĮįŲų",
            U"AaEeIiUu"},
};
// clang-format on

}  // namespace

std::optional<Accented> decomposed(char32_t letter) {
  for (const auto& [mark, letters, bases] : accented_letters) {
    if (const std::size_t k = letters.find(letter); k != letters.npos) return {{bases[k], mark}};
  }
  return std::nullopt;
}

std::u32string composed(std::u32string_view text) {
  std::u32string result;
  for (const char32_t c : text) {
    result += c;
    for (const auto& [mark, letters, bases] : accented_letters) {
      const std::size_t k =
          c == mark && result.size() > 1 ? bases.find(result.end()[-2]) : bases.npos;
      if (k != bases.npos) result.replace(result.size() - 2, 2, 1, letters[k]);
    }
  }
  return result;
}

}  // namespace episteer::report
