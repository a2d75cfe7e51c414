@param String href
@param String text
<p class="more"><a class="button" rel="next" href="${href}">${text}</a></p>
