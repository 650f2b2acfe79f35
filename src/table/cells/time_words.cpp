#include "table/cells/time_words.hpp"

#include <algorithm>
#include <array>
#include <string>
#include <vector>

#include "base/text.hpp"
#include "table/cells/words.hpp"

namespace episteer::table {
namespace {

/// In the order of `Unit`, as `folded` spells them.
constexpr std::array<std::string_view, 5> unit_words = {
    " hour hours hr hrs heure heures hora horas stunde stunden 小时 ",
    " day days jour jours dia dias tag tage giorno giorni dag hari день 日 天 일 ",
    " week weeks wk ww yyyyww ew kw mw semana semanas semaine semaines woche wochen settimana "
    "settimane vecka "
    "uke uge viikko tydzien minggu hafta неделя тиждень 周 週 주 ",
    " month months yyyymm mois mes meses monat monate mese mesi maand manad bulan месяц 月 월 ",
    " year years yr yyyy annee annees ano anos anio anno anni jahr jahre jaar rok vuosi tahun год "
    "年 년 "
    "season saison temporada stagione "};

/// Words that say which week or year is meant, and no more.
constexpr std::string_view qualifiers =
    " epi epid epidem epidemic epidemiologic epidemiological epidemiologica epidemiologico "
    "epidemiologique iso mmwr cdc calendar kalender calendario fiscal financial flu influenza "
    "surveillance current study time no nr num number numero index id of the de del da do di la "
    "report "
    "reporting reported notification notificacao notificacion melde onset diagnosis st nd rd th "
    "º ° ª 第 份 次 度 发病 报告 疫学 차 ";

bool lists(std::string_view list, std::string_view word) {
  return list.find(' ' + std::string(word) + ' ') != std::string_view::npos;
}

void refine(std::optional<Unit>& unit, Unit other) { unit = std::min(unit.value_or(other), other); }

std::optional<Unit> unit_of_word(std::string_view word) {
  for (std::size_t i = 0; i < unit_words.size(); ++i) {
    if (lists(unit_words[i], word)) return static_cast<Unit>(i);
  }
  return {};
}

/// Whether the word is made of known ones, as "epiweek" and "Meldejahr" are.
bool take_compound(std::string_view word, std::optional<Unit>& unit, int most_parts = 3) {
  if (word.empty()) return true;
  constexpr std::size_t longest_word = 16;
  for (std::size_t size = std::min(word.size(), longest_word); most_parts > 0 && size > 1; --size) {
    const std::optional<Unit> named = unit_of_word(word.substr(0, size));
    if (!named && !lists(qualifiers, word.substr(0, size))) continue;
    if (!take_compound(word.substr(size), unit, most_parts - 1)) continue;
    if (named) refine(unit, *named);
    return true;
  }
  return false;
}

/// The unit that ends a compound of which the rest is unknown, such as "simday".
std::optional<Unit> unit_at_end(std::string_view word) {
  if (word.ends_with('s')) word.remove_suffix(1);
  for (std::size_t i = 0; i < unit_names.size(); ++i) {
    if (word.ends_with(unit_names[i])) return static_cast<Unit>(i);
  }
  return {};
}

/// "Week total" and "Years lost" begin with a unit, but measure something else.
bool names_measure(const std::vector<std::string>& words) {
  const bool is_plural = words[0].ends_with('s') && !is_one_of(words[0], {"mes", "mois"});
  return is_plural || std::ranges::any_of(words, [](const std::string& word) {
           return lists(
               " cases casos deaths total count counts rate mean average avg change birth to ago ",
               word);
         });
}

}  // namespace

TimeWords read_time_words(std::string_view text) {
  const std::vector<std::string> words = words_of(text);
  if (names_other_period(text)) return {};
  TimeWords found;
  bool all_known = true;
  bool leads = false;
  for (const std::string& word : words) {
    const bool is_known = take_compound(word, found.unit);
    if (all_known && found.unit) leads = true;
    all_known = all_known && is_known;
    if (const std::optional<Unit> unit = unit_at_end(word)) refine(found.unit, *unit);
  }
  if (leads && all_known) {
    found.strength = TimeWords::Strength::whole;
  } else if (leads && !names_measure(words)) {
    found.strength = TimeWords::Strength::leading;
  }
  return found;
}

bool is_time_name(std::string_view name) {
  return lists(
      " date dates day days t time times timestamp datetime datum fecha data jour dia tag tiempo "
      "tempo temps zeit дата 日期 时间 日付 ",
      folded(name.substr(0, name.find_first_of("(["))));
}

bool names_other_period(std::string_view name) {
  return has_word(
      name, {"quarter", "quarters", "qtr", "quartal", "trimestre", "semester", "semestre", "biweek",
             "biweeks", "fortnight", "fortnights", "quincena", "dekad"});
}

bool is_serial_name(std::string_view name) {
  const std::vector<std::string> words = words_of(name);
  if (words.empty()) return name == "#";
  return words.back() == "id" ||
         lists(" no nr sn sno slno srno serial serialno serialnumber index row caseno caseid 序号 ",
               join(words, ""));
}

}  // namespace episteer::table
