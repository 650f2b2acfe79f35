#include <gmock/gmock.h>

#include "expr/walk.hpp"
#include "model/model.hpp"
#include "support/files.hpp"

namespace episteer::model {
namespace {

using testing::DoubleEq;
using testing::ElementsAre;
using testing::HasSubstr;

class Groups : public testing::Test {
 protected:
  /// Two groups of 3000 and 1000, with these parameters and whatever tables follow them.
  Model model(const std::string& parameters, const std::string& flows = "") {
    return load(folder.write("m.toml", R"(days = 1
groups = ["0-19", "20+"]
compartments = { S = [2990, 980], I = [10, 20] }
[flows]
)" + flows + "\n[parameters]\n" + parameters));
  }
  std::string error(const std::string& parameters) {
    return test::input_error([&] { model(parameters); });
  }
  static std::vector<double> values(const Model& model, const Nodes& nodes) {
    return expr::evaluate(model.graph, nodes, model.states(), model.initial_values());
  }
  std::vector<double> values(const std::string& parameters) {
    const Model built = model(parameters);
    return values(built, built.names.at("x").nodes);
  }

  test::Folder folder;
};

TEST_F(Groups, ExpressionsWorkGroupByGroup) {
  EXPECT_THAT(values("C = [[10, 2], [6, 4]]\n[definitions]\nx = 'mix(C, I) + total(I) + I[20+]'"),
              ElementsAre(140 + 50, 140 + 50));
  EXPECT_THAT(values("A = [[1, 2], [3, 4]]\nx = 'A + 2 * transpose(A)'"), ElementsAre(3, 8, 7, 12));
}

TEST_F(Groups, AGroupCanBePickedFromAFunction) {
  EXPECT_THAT(values("C = [[10, 2], [6, 4]]\n[definitions]\nx = 'mix(C, 2 * I - 5)[20+]'"),
              ElementsAre(6 * 15 + 4 * 35));
}

TEST_F(Groups, NamingWhatIsNoConstantSaysWhatToWrite) {
  const Model built =
      model("C = [[10, 2], [6, 4]]\nk = 1\nb = { value = [[1, 2], 3], at = [0, 5] }");
  const auto hint = [&](const std::string& name) {
    return test::input_error([&] { std::ignore = built.constants(Entry::of("estimate", name)); });
  };
  EXPECT_THAT(hint("C"), HasSubstr("multiply it by a parameter"));
  EXPECT_THAT(hint("k[20+]"), HasSubstr("write it as a list"));
  const std::vector<Entry> set{parse_assignment("--set", "b[20+]=7")};
  EXPECT_THAT(test::input_error([&] { std::ignore = built.with(set); }), HasSubstr("b@1[20+]"));
}

TEST_F(Groups, FlowsCanMoveBetweenGroups) {
  const Model ageing =
      model("", "ageing = 'S, I -> source[next] : source / 10'\nbirth = '-> S[0-19] : 5'");
  EXPECT_THAT(values(ageing, ageing.rates()), ElementsAre(5 - 299, 299, -1, 1));
  const Model back = model("", "back = 'I[20+] -> S[0-19] : I / 2'");
  EXPECT_THAT(values(back, back.rates()), ElementsAre(10, 0, 0, -10));
}

TEST_F(Groups, OneElementCanBeSet) {
  const std::vector<Entry> set{parse_assignment("--set", "x[20+]=7"),
                               parse_assignment("--set", "I[0-19]=x[20+]")};
  const Model changed = model("x = 1").with(set);
  EXPECT_THAT(values(changed, changed.names.at("x").nodes), ElementsAre(1, 7));
  EXPECT_THAT(changed.initial_values(), ElementsAre(2990, 980, 7, 20));
}

TEST_F(Groups, ShapesAndSignsAreChecked) {
  EXPECT_THAT(error("x = [1, 2, 3]"), HasSubstr("3 values, for 2 groups"));
  EXPECT_THAT(error("x = [[1, 2], [3, -4]]"), HasSubstr("-4 in row 20+, column 20+"));
  EXPECT_THAT(error("C = [[1, 2], [3, 4]]\ny = [1, 2]\nx = 'C * y'"), HasSubstr("mix(C, x)"));
  EXPECT_THAT(error("[objective]\nburden = 'I'"), HasSubstr("total(...)"));
}

TEST_F(Groups, ATransposedMatrixGetsAWarning) {
  EXPECT_THAT(model("C = [[10, 2], [6, 4]]").warnings, ElementsAre());
  EXPECT_THAT(model("C = [[10, 6], [2, 4]]").warnings, ElementsAre(HasSubstr("looks transposed")));
}

TEST_F(Groups, AMatrixCanBeMadeReciprocal) {
  EXPECT_THAT(values("x = { value = [[10, 3], [3, 4]], reciprocal = true }"),
              ElementsAre(10, DoubleEq(2), DoubleEq(6), 4));
}

TEST_F(Groups, LabelsPutAFileInOrder) {
  folder.write("c.csv", ",20+,0-19\n20+,4,6\n0-19,2,10\n");
  EXPECT_THAT(values("x = { file = 'c.csv' }"), ElementsAre(10, 2, 6, 4));
}

TEST_F(Groups, FinerBandsAreMergedByPopulation) {
  folder.write("c.csv", "4,2,1\n8,6,5\n1,2,3\n");
  folder.write("n.csv", "Age,M,F\n0-9,100,200\n10-19,60,40\n20+,7,8\n");
  EXPECT_THAT(values("x = { file = 'c.csv', bands = [2, 1], population = 'n.csv' }"),
              ElementsAre(0.75 * 6 + 0.25 * 14, 0.75 * 1 + 0.25 * 5, 3, 3));
  EXPECT_THAT(values("x = { file = 'n.csv', column = ['M', 'F'], merge = 'sum' }"),
              ElementsAre(400, 15));
  EXPECT_THAT(error("x = { file = 'c.csv' }"), HasSubstr("bands = "));
  EXPECT_THAT(error("x = { file = 'n.csv', column = 'M' }"), HasSubstr("merge = "));
}

TEST_F(Groups, AControlIsSharedUnlessItSaysOtherwise) {
  const Model built = model(R"([controls]
u = { range = [0, 1], cost = "u^2" }
v = { range = [0, 1], cost = "v^2", per_group = true }
[constraints]
beds = "I <= 100")");
  ASSERT_EQ(built.controls.size(), 3);
  EXPECT_EQ(built.controls[2].name, "v[20+]");
  EXPECT_THAT(built.strategies[1].controls, ElementsAre(1, 2));
  EXPECT_EQ(built.constraints.size(), 2);
}

}  // namespace
}  // namespace episteer::model
