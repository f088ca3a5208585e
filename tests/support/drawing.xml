<?xml version="1.0"?>
<LandXML xmlns="http://www.landxml.org/schema/LandXML-1.2" version="1.2">
	<Units>
		<Metric areaUnit="squareMeter" linearUnit="meter" volumeUnit="cubicMeter" diameterUnit="millimeter"></Metric>
	</Units>
	<Alignments name="">
		<Alignment name="Mill Road" length="400." staStart="0.">
			<Profile name="Mill Road">
				<ProfSurf name="EG" state="existing">
					<PntList2D>0. 52. 150. 56.5 150. 56.5 250. 55. 400. 50.</PntList2D>
				</ProfSurf>
				<ProfAlign name="Main">
					<PVI>0. 50.5</PVI>
					<ParaCurve length="80.">200. 54.5</ParaCurve>
					<PVI>350. 50.</PVI>
				</ProfAlign>
			</Profile>
		</Alignment>
	</Alignments>
	<PipeNetworks>
		<PipeNetwork name="Storm" pipeNetType="storm" desc="">
			<Structs>
				<Struct name="Pit 1 (Storm)" desc="Inlet" elevRim="54.2" elevSump="52.">
					<Center>1060. 500.</Center>
					<CircStruct diameter="1200." thickness="0.1"></CircStruct>
					<Invert elev="52.6" flowDir="out" refPipe="Pipe - (1) (Storm)"></Invert>
				</Struct>
				<Struct name="Pit 2 (Storm)" desc="Manhole" elevRim="53.75" elevSump="51.2">
					<Center>1000. 500.</Center>
					<RectStruct length="0.9" width="0.9"></RectStruct>
					<Invert elev="52.05" flowDir="in" refPipe="Pipe - (1) (Storm)"></Invert>
					<Invert elev="51.8" flowDir="out" refPipe="Pipe - (2) (Storm)"></Invert>
				</Struct>
				<Struct name="EndNullStruct0" desc="Dummy Null Structure for LandXML purposes" elevRim="0." elevSump="0.">
					<Center>970. 540.</Center>
					<CircStruct diameter="1."></CircStruct>
					<Invert elev="51.45" flowDir="in" refPipe="Pipe - (2) (Storm)"></Invert>
				</Struct>
			</Structs>
			<Pipes>
				<Pipe name="Pipe - (1) (Storm)" refEnd="Pit 2 (Storm)" refStart="Pit 1 (Storm)" length="60.4" slope="0.009">
					<CircPipe diameter="375." material="Concrete" mannings="0.012" thickness="0.05"></CircPipe>
				</Pipe>
				<Pipe name="Pipe - (2) (Storm)" refEnd="EndNullStruct0" refStart="Pit 2 (Storm)" slope="0.007">
					<RectPipe height="450." width="600."></RectPipe>
				</Pipe>
			</Pipes>
		</PipeNetwork>
	</PipeNetworks>
</LandXML>
