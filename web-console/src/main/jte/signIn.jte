@import dev.accrete.console.pages.Links
@import dev.accrete.console.pages.PageContext
@param PageContext visit
@param String next = "/"
@param String refusal = null
@template.part.layout(visit = visit, title = "Sign in", body = @`
  <section class="card narrow">
    <h1>Sign in</h1>
    @if(refusal != null)
      <p class="notice bad" role="alert">${refusal}</p>
    @endif
    @if(visit.hasIssuer())
      <p><a class="button primary" href="/sign-in/issuer?next=${Links.encode(next)}">Sign in with your company account</a></p>
      <p>Or paste a token from an admin.</p>
    @else
      <p>Open the link that <code>accrete up</code> prints, or paste a token from an admin.</p>
    @endif
    <form class="fields" method="post" action="/sign-in">
      <input type="hidden" name="next" value="${next}">
      <label class="grow">Token <input type="password" name="token" required autofocus="${!visit.hasIssuer()}" autocomplete="current-password"></label>
      <button class="${visit.hasIssuer() ? null : "primary"}">Sign in</button>
    </form>
  </section>
`)
