@import dev.accrete.registry.lifecycle.AliasRepository
@param String alias
<%-- Anyone may name an alias "approved", so it must not look like a verdict. --%>
@if(alias.equals(AliasRepository.LIVE))
  @template.part.badge(alias)
@else
  <bdi class="chip">${"@" + alias}</bdi>
@endif
