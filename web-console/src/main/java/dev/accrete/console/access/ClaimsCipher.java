package dev.accrete.console.access;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.collect.Maps;
import com.google.common.hash.HashCode;
import com.google.common.hash.Hashing;
import com.nimbusds.jose.EncryptionMethod;
import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWEAlgorithm;
import com.nimbusds.jose.JWEHeader;
import com.nimbusds.jose.crypto.DirectDecrypter;
import com.nimbusds.jose.crypto.DirectEncrypter;
import com.nimbusds.jwt.EncryptedJWT;
import com.nimbusds.jwt.JWTClaimsSet;
import java.text.ParseException;
import java.time.Clock;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;

/** Encrypts named texts with an expiry, so that any server with the same secret can read them. */
final class ClaimsCipher {
  private static final String UNTIL = "until";

  private final byte[] key;
  private final Clock clock;

  /** Ciphers for different purposes cannot open each other's texts. */
  ClaimsCipher(String secret, String purpose, Clock clock) {
    this.key = mac(secret, purpose).asBytes();
    this.clock = clock;
  }

  static HashCode mac(String secret, String text) {
    return Hashing.hmacSha256(secret.getBytes(UTF_8)).hashString(text, UTF_8);
  }

  String seal(Map<String, String> claims, Duration lasts) {
    JWTClaimsSet.Builder all =
        new JWTClaimsSet.Builder().claim(UNTIL, clock.instant().plus(lasts).getEpochSecond());
    claims.forEach(all::claim);
    EncryptedJWT sealed =
        new EncryptedJWT(new JWEHeader(JWEAlgorithm.DIR, EncryptionMethod.A256GCM), all.build());
    try {
      sealed.encrypt(new DirectEncrypter(key));
    } catch (JOSEException e) {
      throw new IllegalStateException(e);
    }
    return sealed.serialize();
  }

  /** Empty if the text has expired, or is not this cipher's. */
  Optional<Map<String, String>> open(String text) {
    try {
      EncryptedJWT sealed = EncryptedJWT.parse(text);
      sealed.decrypt(new DirectDecrypter(key));
      JWTClaimsSet claims = sealed.getJWTClaimsSet();
      return claims.getLongClaim(UNTIL) > clock.instant().getEpochSecond()
          ? Optional.of(Maps.transformValues(claims.getClaims(), String::valueOf))
          : Optional.empty();
    } catch (ParseException | JOSEException notOurs) {
      return Optional.empty();
    }
  }
}
