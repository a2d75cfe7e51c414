package dev.accrete.console.access;

import com.google.common.base.Splitter;
import com.google.common.collect.ImmutableListMultimap;
import com.google.common.collect.ListMultimap;
import com.nimbusds.jwt.JWTClaimsSet;
import dev.accrete.console.http.InputValidation;
import dev.accrete.learner.BadInputException;
import dev.accrete.learner.image.Names;
import dev.accrete.platform.config.Setting;
import dev.accrete.platform.config.Settings;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Makes a caller of what an issuer says about someone. */
final class OidcClaims {
  /** Keeps a subject apart from a stored token's holder, whose name has no colon. */
  private static final String NAME_PREFIX = "oidc:";

  /** What a group's name looks like if a comma or a space stands in place of a semicolon. */
  private static final Pattern RUN_TOGETHER =
      Pattern.compile(
          Stream.of(Role.values())
              .map(Role::word)
              .collect(Collectors.joining("|", "(?<!\\b(?:CN|OU|cn|ou))=\\s*(", ")\\b")));

  final String nameClaim;
  private final String rolesClaim;
  private final Optional<ListMultimap<String, Grant>> roleMap;

  OidcClaims(Settings settings) {
    this.nameClaim = settings.get(Setting.OIDC_NAME_CLAIM);
    this.rolesClaim = settings.get(Setting.OIDC_ROLES_CLAIM);
    this.roleMap = settings.find(Setting.OIDC_ROLE_MAP).map(OidcClaims::parseMap);
  }

  Caller caller(JWTClaimsSet claims) {
    return new Caller(
        NAME_PREFIX + InputValidation.printable(String.valueOf(claims.getClaim(nameClaim))),
        groups(claims).stream()
            .flatMap(
                group -> roleMap.map(map -> map.get(group).stream()).orElseGet(() -> named(group)))
            .distinct()
            .toList());
  }

  /** Why someone has no role, for them to take to an admin. */
  String whyNoRole(JWTClaimsSet claims) {
    return claims.getClaim("_claim_names") != null
        ? "the issuer left their groups out, since they are too many. Have it send only the groups that are assigned to this application"
        : "their claim '%s' has %s"
            .formatted(rolesClaim, InputValidation.quote(groups(claims).toString()));
  }

  /** The claim's name may itself hold dots, or lead by them into an object. */
  private List<String> groups(JWTClaimsSet claims) {
    Object value = claims.getClaim(rolesClaim);
    if (value == null) {
      value = claims.getClaims();
      for (String name : Splitter.on('.').split(rolesClaim)) {
        value = value instanceof Map<?, ?> object ? object.get(name) : null;
      }
    }
    if (value instanceof String text) {
      // Some issuers send a list of one as a text, and "data platform" is not the group "platform".
      boolean words = roleMap.isEmpty() || List.of("scope", "scp").contains(rolesClaim);
      return words ? Splitter.on(' ').splitToList(text) : List.of(text);
    }
    return value instanceof List<?> list ? list.stream().map(String::valueOf).toList() : List.of();
  }

  /** Without a map, only our own exact words count: an issuer's "Admin" may mean something else. */
  private static Stream<Grant> named(String group) {
    try {
      return Stream.of(Grant.parse(group)).filter(grant -> group.startsWith(grant.role().word()));
    } catch (BadInputException someoneElses) {
      return Stream.empty();
    }
  }

  /**
   * Entries of {@code GROUP=GRANT,GRANT} between semicolons. A group's name may hold {@code =} and
   * commas, as in LDAP.
   */
  static ListMultimap<String, Grant> parseMap(String text) {
    ImmutableListMultimap.Builder<String, Grant> map = ImmutableListMultimap.builder();
    for (String typed : Splitter.onPattern("[;\r\n]").split(text)) {
      String entry = Names.trim(typed);
      int equals = entry.lastIndexOf('=');
      try {
        if (equals > 0) {
          String group = Names.trim(entry.substring(0, equals));
          if (RUN_TOGETHER.matcher(group).find()) {
            throw new BadInputException(
                "put a semicolon between the entries of " + InputValidation.quote(entry));
          }
          Splitter.on(',')
              .split(entry.substring(equals + 1))
              .forEach(grant -> map.put(group, Grant.parse(grant)));
        } else if (!entry.isEmpty()) {
          throw new BadInputException(
              InputValidation.quote(entry)
                  + " does not have the form GROUP=ROLE or GROUP=ROLE:MODEL");
        }
      } catch (BadInputException e) {
        throw new BadInputException(Setting.OIDC_ROLE_MAP + ": " + e.getMessage(), e);
      }
    }
    return map.build();
  }
}
