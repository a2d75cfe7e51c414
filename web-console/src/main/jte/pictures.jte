@import dev.accrete.console.pages.Formats
@import dev.accrete.console.pages.Links
@import dev.accrete.console.pages.PageContext
@import dev.accrete.console.pages.review.PicturePages
@import java.util.List
@import java.util.Map
@param PageContext visit
@param String model
@param int version
@param List<PicturePages.Confusion> confusions
@param Map<String, List<PicturePages.Shown>> examples
@param Integer next = null

@template.part.layout(visit = visit, title = "Pictures", model = model, body = @`
  <h1>Evaluation images of <a href="${Links.version(model, version)}">version ${version}</a></h1>
  @if(!confusions.isEmpty())
    <section class="card" id="mistakes">
      <h2>Wrong answers <small>the most confident first: those may be mislabelled</small></h2>
      @for(var pair : confusions)
        <h3><bdi>${pair.label()}</bdi>, predicted as <bdi>${pair.predicted()}</bdi></h3>
        <div class="pictures">
          @for(var picture : pair.pictures())
            <figure><img src="${picture.thumbnail()}" alt="" width="96" height="96"><figcaption>${Formats.percent(picture.confidence())} <bdi>${picture.file()}</bdi></figcaption></figure>
          @endfor
        </div>
      @endfor
    </section>
  @endif
  <section class="card" id="examples">
    <h2>Each class</h2>
    @for(var each : examples.entrySet())
      <h3><bdi>${each.getKey()}</bdi></h3>
      <div class="pictures">
        @for(var picture : each.getValue())
          <img src="${picture.thumbnail()}" alt="${picture.file()}" title="${picture.file()}" width="96" height="96">
        @endfor
      </div>
    @else
      <p class="muted">None of its tasks came with evaluation images.</p>
    @endfor
  </section>
  @if(next != null)
    @template.part.more(href = "?after=" + next, text = "More classes")
  @endif
`)
