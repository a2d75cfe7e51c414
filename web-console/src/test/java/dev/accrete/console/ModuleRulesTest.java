package dev.accrete.console;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.time.Clock;
import java.time.Instant;
import org.junit.jupiter.api.Test;

class ModuleRulesTest {
  private static final JavaClasses PRODUCT =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .withImportOption(location -> !location.contains("-tests.jar"))
          .importPackages(
              "dev.accrete.learner",
              "dev.accrete.db",
              "dev.accrete.registry",
              "dev.accrete.workflows",
              "dev.accrete.activities",
              "dev.accrete.console");

  @Test
  void theLearnerKnowsNothingOfTemporalSqlS3OrServing() {
    noClasses()
        .that()
        .resideInAPackage("dev.accrete.learner..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(
            "io.temporal..",
            "java.sql..",
            "javax.sql..",
            "org.jdbi..",
            "io.minio..",
            "okhttp3..",
            "io.micronaut..",
            "dev.accrete.db..",
            "dev.accrete.registry..",
            "dev.accrete.workflows..",
            "dev.accrete.activities..",
            "dev.accrete.console..")
        .check(PRODUCT);
  }

  @Test
  void onlyTheLearnersHubClientUsesTheNetwork() {
    noClasses()
        .that()
        .resideInAPackage("dev.accrete.learner..")
        .and()
        .haveNameNotMatching(".*\\.backbone\\.Hub.*")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("java.net..")
        .check(PRODUCT);
  }

  @Test
  void workflowsDependOnTemporalAloneAndOnNothingThatCouldDifferInAReplay() {
    classes()
        .that()
        .resideInAPackage("dev.accrete.workflows..")
        .should()
        .onlyDependOnClassesThat()
        .resideInAnyPackage(
            "dev.accrete.workflows..",
            "io.temporal..",
            "java.lang..",
            "java.time",
            "java.util.function",
            "java.util.stream",
            "org.jspecify..")
        .check(PRODUCT);
    noClasses()
        .that()
        .resideInAPackage("dev.accrete.workflows..")
        .should()
        .dependOnClassesThat()
        .belongToAnyOf(System.class, Thread.class, Clock.class, Instant.class)
        .check(PRODUCT);
  }

  @Test
  void theRegistryKnowsNothingOfTensorsOrWorkflows() {
    noClasses()
        .that()
        .resideInAnyPackage("dev.accrete.registry..", "dev.accrete.db..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(
            "dev.accrete.learner..", "ai.djl..", "org.nd4j..", "org.bytedeco..", "io.temporal..")
        .check(PRODUCT);
  }

  @Test
  void onlyTheRegistrySpeaksSqlAndS3() {
    noClasses()
        .that()
        .resideInAnyPackage("dev.accrete.activities..", "dev.accrete.console..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("java.sql..", "org.jdbi..", "io.minio..")
        .check(PRODUCT);
  }

  @Test
  void modulesFormNoCycle() {
    slices().matching("dev.accrete.(*)..").should().beFreeOfCycles().check(PRODUCT);
  }
}
