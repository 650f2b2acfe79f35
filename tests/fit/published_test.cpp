#include "fit/fitting.hpp"

namespace episteer::fit {
namespace {

class India : public testing::Test {
 protected:
  void SetUp() override {
    const auto path = test::data_file("case_time_series.csv");
    if (!path) GTEST_SKIP() << "needs case_time_series.csv in $EPISTEER_DATA";
    options_.data = *path;
  }

  [[nodiscard]] Result fit(const std::string& example, double beta) const {
    return run(with(model::load(example), {"beta=" + exact_number(beta)}), options_);
  }

  Options options_;
};

TEST_F(India, SeaijhrdFromGoodAndPoorGuesses) {
  const Vector betas{0.31819, 0.50975, 0.45888, 0.38807, 0.28594, 0.27731};
  for (const double factor : {1.0, 5.0, 0.2}) {
    const Result result = fit("seaijhrd", 0.5313 * factor);
    EXPECT_TRUE(result.converged);
    EXPECT_EQ(result.observations, 348);
    EXPECT_NEAR(result.loss, 5.703714e9, 1e3);
    EXPECT_NEAR(result.r_squared, 0.9806, 5e-5);
    for (std::size_t j = 0; j < betas.size(); ++j)
      EXPECT_NEAR(result.estimates[j].value, betas[j], 2e-5);
  }
}

TEST_F(India, SvfpeaitrdFromGoodAndPoorGuesses) {
  for (const double factor : {1.0, 5.0, 0.2}) {
    const Result result = fit("svfpeaitrd", 0.7571 * factor);
    EXPECT_TRUE(result.converged);
    EXPECT_NEAR(result.loss, 1.173311e10, 1e4);
    EXPECT_NEAR(result.r_squared, 0.9601, 5e-5);
  }
}

TEST_F(India, SevirImprovesOnThePrintedValues) {
  const Result fitted = fit("sevir", 1.12);
  options_.table = find_table(model::load("sevir"), "");
  for (model::Entry& item : options_.table->items) {
    if (item.key == "estimate") item.items.clear();
  }
  const Result printed = fit("sevir", 1.12);
  EXPECT_NEAR(printed.rmse, 25139, 0.5);
  EXPECT_TRUE(fitted.converged);
  EXPECT_LT(fitted.rmse, printed.rmse);
}

TEST(BoardingSchool, FromGoodAndPoorGuesses) {
  const auto path = test::data_file("influenza_england_1978_school.csv");
  if (!path) GTEST_SKIP() << "needs influenza_england_1978_school.csv in $EPISTEER_DATA";
  const auto school =
      with(model::parse(sir_model + "[fit]\nestimate = ['beta', 'gamma']\nseries.in_bed = 'I'"),
           {"start=1978-01-21", "N=763", "I=1"});
  for (const std::string beta : {"0.33", "1.7", "8.5"}) {
    for (const std::string gamma : {"0.09", "2.2"}) {
      const Result result = run(with(school, {"beta=" + beta, "gamma=" + gamma}), {.data = *path});
      EXPECT_NEAR(result.estimates[0].value, 1.6692, 5e-5);
      EXPECT_NEAR(result.estimates[1].value, 0.44345, 1e-5);
      EXPECT_NEAR(result.loss, 4121.9, 0.05);
    }
  }
}

TEST(WestBengal, TheFractionalOrderWinsWithBetaAtItsBound) {
  const Result result = run(model::load("savicr"));
  EXPECT_TRUE(result.converged);
  EXPECT_NEAR(result.rmse, 289.6, 0.1);
  EXPECT_NEAR(result.estimates[0].value, 0.843, 1e-3);
  EXPECT_THAT(result.warnings, Contains(HasSubstr("beta is at its lower bound")));
  EXPECT_NEAR(result.ordinary.value().rmse, 530.4, 0.1);
  EXPECT_FALSE(result.ordinary->preferred);
}

}  // namespace
}  // namespace episteer::fit
