#include "report/paper/manuscript.hpp"

#include <algorithm>
#include <utility>

#include "base/text.hpp"
#include "report/contents.hpp"
#include "report/paper/wording.hpp"
#include "report/table_layout.hpp"

namespace episteer::report::paper {
namespace {

using Elements = std::vector<Element>;
using Kind = Phrase::Kind;

/// A longer table is data, which the folder `tables` has.
constexpr std::size_t most_rows = 300;

template <typename Wanted>
bool holds(const std::vector<Block>& blocks) {
  return std::ranges::any_of(
      blocks, [](const Block& each) { return std::holds_alternative<Wanted>(each); });
}

/// Turns "Table 1 gives a." into "Table 1 gives a and Table 2 b.", unless that would be hard to
/// read.
bool extend_list(std::vector<Phrase>& phrases, const Phrase& target, const std::string& subject) {
  const auto is_simple = [](std::string_view text) {
    return text.size() > 1 && text.find(',') == text.npos && text.find(" and ") == text.npos;
  };
  const std::size_t n = phrases.size();
  if (n < 3 || phrases[n - 2].kind != target.kind) return false;
  if (!is_simple(phrases[n - 1].text) || !is_simple(subject) || !subject.starts_with("the "))
    return false;
  if (phrases[n - 3].text == " and ") phrases[n - 3].text = ", ";
  phrases[n - 1].text.pop_back();
  phrases.insert(phrases.end(), {{.text = " and "}, target, {.text = " " + subject + "."}});
  return true;
}

/// Sets the blocks of a report one after another, and numbers what a paper numbers.
class Editor {
 public:
  /// The figures and tables are named as the files of `attachments` are.
  Editor(const Attachments& attachments, const std::set<std::string>& symbols)
      : attachments_(attachments), symbols_(symbols) {}

  [[nodiscard]] std::string as_paragraph(std::span<const std::string> sentences) const {
    return edited(join(sentences, " "));
  }

  /// Returns the details that it left for an appendix. Derivations stay in the text.
  std::vector<const Details*> add(const Section& section) {
    add_title(section.title, 1);
    add_text(as_paragraph(section.findings));
    add(section.blocks);
    return std::exchange(set_aside_, {});
  }

  void add_appendix(const std::string& title, std::span<const Details* const> all) {
    add_title(title, 1);
    for (const Details* details : all) {
      add_title(details->summary, 2);
      add(details->blocks);
    }
  }

  void add_methods(std::span<const MethodsParagraph> paragraphs, std::vector<Reference>& cited) {
    add_title("Methods", 1);
    for (const MethodsParagraph& paragraph : paragraphs) {
      Prose prose;
      for (const Method& method : paragraph.methods) {
        prose.phrases.push_back({.text = (prose.phrases.empty() ? "" : " ") + method.sentence});
        for (const Reference& reference : method.references) {
          if (std::ranges::count(cited, reference.key, &Reference::key) == 0) {
            cited.push_back(reference);
          }
          const auto place = std::ranges::find(cited, reference.key, &Reference::key);
          prose.phrases.push_back({Kind::citation, std::string(reference.key),
                                   static_cast<int>(place - cited.begin()) + 1});
        }
        prose.phrases.push_back({.text = "."});
      }
      if (prose.phrases.empty()) continue;
      add_title(paragraph.topic, 2);
      elements_.emplace_back(std::move(prose));
    }
  }

  void add_list(const std::string& title, const Bullets& bullets) {
    add_title(title, 1);
    add(bullets);
  }

  Elements finish() {
    drop_empty_titles(1);
    return std::exchange(elements_, {});
  }

 private:
  [[nodiscard]] std::string edited(std::string_view text) const {
    return without_usage_remarks(with_plain_formulas(text, symbols_));
  }

  void add(const std::vector<Block>& blocks) {
    for (const Block& block : blocks) std::visit([this](const auto& each) { add(each); }, block);
  }

  void add(const Heading& heading) { add_title(heading.text, 2); }
  void add(const Paragraph& paragraph) { add_text(edited(paragraph.text)); }
  void add(const Code& /*code*/) {}

  /// Warnings are gathered at the end.
  void add(const Callout& callout) {
    const std::string text = statement_in_note(with_plain_formulas(callout.text, symbols_));
    if (callout.tone == Tone::note && add_once(notes_, text)) add_text(text);
  }

  void add(const Bullets& bullets) {
    Bullets kept;
    for (const std::string& item : bullets.items) {
      if (std::string text = edited(item); !text.empty()) add_once(kept.items, text);
    }
    if (kept.items.size() == 1) return add_text(kept.items[0]);
    if (!kept.items.empty()) elements_.emplace_back(std::move(kept));
  }

  void add(const Facts& facts) {
    std::vector<std::string> clauses;
    bool has_asides = false;
    for (const Fact& fact : facts.items) {
      const bool has_aside = fact.name.find(',') != std::string::npos;
      has_asides |= has_aside;
      clauses.push_back(subject_of(fact.name) + (has_aside ? ", is " : " is ") + shown(fact.value));
    }
    if (!has_asides && !clauses.empty()) clauses = {list_in_words(clauses)};
    for (std::string& clause : clauses) {
      if (clause.starts_with("the ")) clause[0] = 'T';
      clause += '.';
    }
    add_text(as_paragraph(clauses));
  }

  void add(const Formulas& formulas) {
    if (formulas.lines.empty()) return;
    if (equations_ == 0) add_text("The equations are");
    elements_.emplace_back(Equations{formulas.lines, equations_ + 1});
    equations_ += static_cast<int>(formulas.lines.size());
  }

  void add(const Details& details) {
    if (holds<Table>(details.blocks) || holds<Figure>(details.blocks)) {
      set_aside_.push_back(&details);
    } else if (holds<Formulas>(details.blocks)) {
      add_title(details.summary, 2);
      add(details.blocks);
    }
  }

  void add(const Table& table) {
    if (table.csv_only || table.rows.empty() || table.rows.size() > most_rows) return;
    ++tables_;
    NumberedTable numbered{std::to_string(tables_), tables_, table};
    numbered.table.caption = edited(as_sentence(table.caption));
    if (const std::string path = attachments_.path(table); !path.empty()) {
      const std::size_t first = path.find('/') + 1;
      numbered.name = path.substr(first, path.rfind('.') - first);
    }
    mention({Kind::table, numbered.name, numbered.number}, " gives ", numbered.table.caption);
    elements_.emplace_back(std::move(numbered));
  }

  void add(const Figure& figure) {
    NumberedFigure numbered{attachments_.name(figure), ++figures_, edited(figure.caption),
                            &figure.chart};
    mention({Kind::figure, numbered.name, numbered.number}, " shows ", numbered.caption);
    elements_.emplace_back(std::move(numbered));
  }

  void add_text(const std::string& text) {
    if (!text.empty()) elements_.emplace_back(Prose{{{.text = text}}});
  }

  /// A journal wants every figure and table named in the text. The sentence joins the paragraph
  /// before it, unless that leads into something else.
  void mention(const Phrase& target, const std::string& verb, std::string_view caption) {
    const auto last = std::find_if(elements_.rbegin(), elements_.rend(), [](const Element& each) {
      return !std::holds_alternative<NumberedTable>(each) &&
             !std::holds_alternative<NumberedFigure>(each);
    });
    Prose* prose = last == elements_.rend() ? nullptr : std::get_if<Prose>(&*last);
    if (prose == nullptr || !prose->phrases.back().text.ends_with('.')) {
      prose = &std::get<Prose>(elements_.emplace_back(Prose{}));
    }
    const std::string subject = subject_of(caption);
    if (extend_list(prose->phrases, target, subject)) return;
    const std::string space = prose->phrases.empty() ? "" : " ";
    prose->phrases.push_back({.text = space + (subject.empty() ? "See also " : "")});
    prose->phrases.push_back(target);
    prose->phrases.push_back({.text = subject.empty() ? "." : verb + subject + "."});
  }

  void add_title(const std::string& text, int level) {
    drop_empty_titles(level);
    elements_.emplace_back(Title{text, level});
  }

  void drop_empty_titles(int level) {
    while (!elements_.empty()) {
      const Title* title = std::get_if<Title>(&elements_.back());
      if (title == nullptr || title->level < level) return;
      elements_.pop_back();
    }
  }

  const Attachments& attachments_;
  const std::set<std::string>& symbols_;
  Elements elements_;
  std::vector<const Details*> set_aside_;
  std::vector<std::string> notes_;
  int equations_ = 0;
  int tables_ = 0;
  int figures_ = 0;
};

}  // namespace

std::vector<const NumberedFigure*> Manuscript::figures() const {
  std::vector<const NumberedFigure*> all;
  for (const Elements* part : {&body, &appendix}) {
    for (const Element& element : *part) {
      if (const auto* figure = std::get_if<NumberedFigure>(&element)) all.push_back(figure);
    }
  }
  return all;
}

Manuscript edit(const Document& report, std::span<const MethodsParagraph> methods) {
  Manuscript manuscript{.title = report.title, .symbols = symbols_of(report)};
  const Attachments attachments(report);
  Editor editor(attachments, manuscript.symbols);
  std::vector<std::vector<const Details*>> details;
  std::vector<std::string> headlines;
  Bullets cautions;
  const auto sections = std::span(report.sections).first(report.sections.size() - 1);
  for (const Section& section : sections) {
    details.push_back(editor.add(section));
    if (details.size() == 1) editor.add_methods(methods, manuscript.references);
    add_distinct(headlines, headlines_of(section.findings));
    for (const Callout& alert : alerts_of(section)) cautions.items.push_back(alert.text);
  }
  editor.add_list("Limitations", cautions);
  manuscript.body = editor.finish();
  for (std::size_t k = 0; k < sections.size(); ++k) {
    editor.add_appendix(sections[k].title, details[k]);
  }
  manuscript.appendix = editor.finish();
  manuscript.abstract = editor.as_paragraph(headlines);
  return manuscript;
}

}  // namespace episteer::report::paper
