#include "sections/control/control_section.hpp"

namespace episteer::sections {
namespace {

using control::Characterisation;

void add_part(report::Section& section, std::string text, std::vector<expr::Formula> lines) {
  if (lines.empty()) return;
  section.add(report::Paragraph{std::move(text)});
  section.add(report::Formulas{std::move(lines)});
}

std::string introduction(const Characterisation& control) {
  switch (control.kind) {
    case Characterisation::Kind::explicit_formula:
      return "The Hamiltonian is quadratic in " + control.control + ", and least at:";
    case Characterisation::Kind::switching:
      return "The Hamiltonian is linear in " + control.control +
             ", so the sign of its switching function decides. Where that stays at zero, the arc "
             "is singular.";
    case Characterisation::Kind::implicit:
      break;
  }
  return "The optimal " + control.control +
         " is whichever gives the least Hamiltonian among its bounds and the roots of:";
}

}  // namespace

report::Section derivation_section(const model::Model& model,
                                   const control::Derivation& derivation) {
  const bool fractional = model.features().is_fractional();
  report::Section section{.title = "Pontryagin's conditions"};
  add_part(section, "The objective, over the controls' ranges:", {derivation.objective});
  add_part(section,
           "The Hamiltonian, with a costate for each compartment:", {derivation.hamiltonian});
  add_part(section, "These names are differentiated as the expressions that they stand for:",
           derivation.definitions);
  add_part(section,
           fractional ? "The adjoint equations, with right-sided Riemann-Liouville derivatives:"
                      : "The adjoint equations:",
           derivation.adjoint_equations);
  add_part(section,
           fractional ? "The transversality conditions, with right-sided fractional integrals:"
                      : "The transversality conditions, " + model.axis.at_end() + ":",
           derivation.transversality);
  add_part(section, "The end is free, and there:", derivation.end);
  add_part(section,
           "A peak is the least bound on its quantity. That bound has a multiplier in time, which "
           "may have impulses, and whose integral is the peak's weight:",
           derivation.peaks);
  add_part(section,
           "Each constraint has a multiplier: a constant for a total, and otherwise a function of "
           "time, which may have impulses where a limit on the compartments is touched.",
           derivation.complementarity);
  for (const Characterisation& control : derivation.controls) {
    add_part(section, introduction(control), control.conditions);
    add_part(section,
             "On a singular arc the switching function's derivatives vanish too. The second gives "
             "the control, and the last line is the generalised Legendre-Clebsch condition:",
             control.singular);
  }
  return section;
}

}  // namespace episteer::sections
